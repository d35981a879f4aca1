using System.Numerics.Tensors;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using NumFlat;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>
/// One NLS fit, 10 x 10 with 5 features, from counts to theta and tau, on each .NET library. The peers get their feature
/// differences made ahead of time, buffers to reuse, TensorPrimitives for the logarithms, and no checks.
/// </summary>
[MemoryDiagnoser]
[SimpleJob(warmupCount: 5, iterationCount: 15)]
public class ManagedPeers
{
    private const int M = 10;
    private const int D = 5;
    private const int Others = M - 1;
    private const int Ring = 256;

    private readonly FitInputs _inputs = new(M, D, Ring);
    private readonly Work _ours;
    private readonly double[] _totals;
    private readonly double[] _answers = new double[Ring * (D + 1)];
    private readonly double[] _mu = new double[M];
    private readonly double[] _nu = new double[M];
    private readonly double[] _top = new double[Others * D];
    private readonly double[] _bottom = new double[Others * D];
    private readonly double[] _x = new double[2 * Others * D];
    private readonly double[] _y = new double[2 * Others];
    private readonly double[] _beta = new double[D];
    private readonly double[] _rowDiff = new double[Others * D * M];
    private readonly double[] _columnDiff = new double[Others * D * M];

    public ManagedPeers()
    {
        _ours = _inputs.OneAtATime(new NlsEstimator(_inputs.Game));
        _totals = _inputs.Totals;
        double Phi(int a, int b, int k) => _inputs.Features[(((a * M) + b) * D) + k];
        for (int i = 0; i < _rowDiff.Length; i++)
        {
            int own = (i % Others) + 1;
            int k = i / Others % D;
            int other = i / (Others * D);
            _rowDiff[i] = Phi(own, other, k) - Phi(0, other, k);
            _columnDiff[i] = Phi(other, 0, k) - Phi(other, own, k);
        }
    }

    [GlobalSetup]
    public void CheckAgreement()
    {
        BlindIgtFast();
        foreach (Action peer in new[] { NumFlat, MathNet })
        {
            Array.Clear(_answers);
            peer();
            Timing.Agree(peer.Method.Name, _inputs.Answers, _answers);
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Ring)]
    public void BlindIgtFast() => _ours.Pass();

    [Benchmark(OperationsPerInvoke = Ring)]
    public void NumFlat()
    {
        Mat<double> rowDiff = new(Others * D, M, Others * D, _rowDiff);
        Mat<double> columnDiff = new(Others * D, M, Others * D, _columnDiff);
        Mat<double> x = new(2 * Others, D, 2 * Others, _x);
        Mat<double> q = new(2 * Others, D);
        Mat<double> r = new(D, D);
        Vec<double> mu = new(_mu);
        Vec<double> nu = new(_nu);
        Vec<double> top = new(_top);
        Vec<double> bottom = new(_bottom);
        Vec<double> y = new(_y);
        Vec<double> beta = new(_beta);
        for (int i = 0; i < Ring; i++)
        {
            ReadCounts(i);
            Mat.Mul(rowDiff, nu, top, false);
            Mat.Mul(columnDiff, mu, bottom, false);
            Stack();
            QrDecompositionDouble.Decompose(x, q, r);
            Mat.Mul(q, y, beta, true);
            for (int k = D - 1; k >= 0; k--)
            {
                _beta[k] /= r[k, k];
                for (int j = 0; j < k; j++)
                {
                    _beta[j] -= r[j, k] * _beta[k];
                }
            }

            Split(i);
        }
    }

    [Benchmark(OperationsPerInvoke = Ring)]
    public void MathNet()
    {
        MatrixBuilder<double> matrices = Matrix<double>.Build;
        VectorBuilder<double> vectors = Vector<double>.Build;
        Matrix<double> rowDiff = matrices.Dense(Others * D, M, _rowDiff);
        Matrix<double> columnDiff = matrices.Dense(Others * D, M, _columnDiff);
        Matrix<double> x = matrices.Dense(2 * Others, D, _x);
        Vector<double> mu = vectors.Dense(_mu);
        Vector<double> nu = vectors.Dense(_nu);
        Vector<double> top = vectors.Dense(_top);
        Vector<double> bottom = vectors.Dense(_bottom);
        Vector<double> y = vectors.Dense(_y);
        Vector<double> beta = vectors.Dense(_beta);

        // Threads only slow it down at this size.
        global::MathNet.Numerics.Control.UseSingleThread();
        for (int i = 0; i < Ring; i++)
        {
            ReadCounts(i);
            rowDiff.Multiply(nu, top);
            columnDiff.Multiply(mu, bottom);
            Stack();
            x.QR(QRMethod.Thin).Solve(y, beta);
            Split(i);
        }
    }

    private void ReadCounts(int sample)
    {
        for (int player = 0; player < 2; player++)
        {
            ReadOnlySpan<double> counts = _totals.AsSpan(((2 * sample) + player) * M, M);
            TensorPrimitives.Divide(counts, TensorPrimitives.Sum(counts), player == 0 ? _mu : _nu);
            TensorPrimitives.Divide(counts[1..], counts[0], _y.AsSpan(player * Others, Others));
        }

        TensorPrimitives.Log<double>(_y, _y);
    }

    private void Stack()
    {
        for (int k = 0; k < D; k++)
        {
            _top.AsSpan(k * Others, Others).CopyTo(_x.AsSpan(2 * k * Others));
            _bottom.AsSpan(k * Others, Others).CopyTo(_x.AsSpan(((2 * k) + 1) * Others));
        }
    }

    private void Split(int sample)
    {
        double temperature = _answers[(sample * (D + 1)) + D] = 1 / TensorPrimitives.Norm<double>(_beta);
        TensorPrimitives.Multiply<double>(_beta, temperature, _answers.AsSpan(sample * (D + 1), D));
    }
}
