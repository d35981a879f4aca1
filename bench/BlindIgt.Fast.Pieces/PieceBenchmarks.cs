using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;

namespace BlindIgt.Fast.Pieces;

/// <summary>Each main piece beside its naive reference, on a square game at tau = 2 with a feature for every two actions.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public unsafe class PieceBenchmarks
{
    private const double Temperature = 2;
    private const double Agreement = 1e-4;

    private readonly Scale _scale = Scale.Temperature(1);
    private FeatureGame _game = null!;
    private PlayCounts _counts = null!;
    private LeastSquares _qr = null!;
    private QreSolver _solver = null!;
    private NlsEstimator _nls = null!;
    private MleEstimator _mle = null!;
    private double[] _features = [];
    private double[] _payoffs = [];
    private double[] _rowCounts = [];
    private double[] _columnCounts = [];
    private double[] _rows = [];
    private double[] _columns = [];
    private double[] _theta = [];
    private double[] _softmax = [];
    private double[] _matrix = [];
    private double[] _side = [];

    // Padded rows for the kernels: counts, frequencies, logarithms, and then means.
    private double* _scratch;

    [Params(4, 10, 30)]
    public int Actions { get; set; }

    private int Features => Actions / 2;

    private int Padded => Simd.Pad(Actions);

    [GlobalSetup]
    public void SetUp()
    {
        _features = [.. new RandomGame(1, Actions, Actions, Features).Features];
        _game = FeatureGame.Matrix(Actions, Actions, Features, _features);
        _theta = [.. Enumerable.Repeat(1 / Math.Sqrt(Features), Features)];
        _payoffs = new double[_game.PairCount];
        _game.Payoffs(_theta, _payoffs);
        _rows = new double[Actions];
        _columns = new double[Actions];
        _softmax = new double[Actions];
        _solver = new QreSolver(Actions, Actions);
        Qre();
        _rowCounts = new double[Actions];
        _columnCounts = new double[Actions];
        var random = new RandomSource(1);
        Draw.Multinomial(ref random, 10_000 * Actions, _rows, _rowCounts);
        Draw.Multinomial(ref random, 10_000 * Actions, _columns, _columnCounts);
        _counts = new PlayCounts(_game);
        _counts.AddTotals(0, _rowCounts, _columnCounts);
        _matrix = _features[..(2 * Actions * Features)];
        _side = _payoffs[..(2 * Actions)];
        _qr = new LeastSquares(Features);
        _nls = new NlsEstimator(_game);
        _mle = new MleEstimator(_game);
        _scratch = (double*)NativeMemory.AllocZeroed((nuint)(Padded * (4 + (2 * Simd.Pad(Features)))), sizeof(double));
        _rowCounts.CopyTo(new Span<double>(_scratch, Actions));
        CheckAnswers();
    }

    [GlobalCleanup]
    public void CleanUp() => NativeMemory.Free(_scratch);

    [Benchmark(Baseline = true), BenchmarkCategory("Qr")]
    public object NaiveQr() => Naive.LeastSquares([.. _matrix.Chunk(Features)], _side);

    [Benchmark, BenchmarkCategory("Qr")]
    public int Qr() => _qr.Solve(_matrix, _side, _theta).Rank;

    [Benchmark(Baseline = true), BenchmarkCategory("LogRatios")]
    public object NaiveLogRatios() => Naive.LogFrequencies(_rowCounts);

    [Benchmark, BenchmarkCategory("LogRatios")]
    public bool LogRatios()
    {
        bool smoothed = false;
        return Simd.Lanes switch
        {
            8 => Frequencies.FromCounts<Vec512>(
                _scratch,
                Actions,
                0.5,
                _scratch + Padded,
                _scratch + (2 * Padded),
                ref smoothed
            ),
            4 => Frequencies.FromCounts<Vec256>(
                _scratch,
                Actions,
                0.5,
                _scratch + Padded,
                _scratch + (2 * Padded),
                ref smoothed
            ),
            2 => Frequencies.FromCounts<Vec128>(
                _scratch,
                Actions,
                0.5,
                _scratch + Padded,
                _scratch + (2 * Padded),
                ref smoothed
            ),
            _ => Frequencies.FromCounts<Vec64>(
                _scratch,
                Actions,
                0.5,
                _scratch + Padded,
                _scratch + (2 * Padded),
                ref smoothed
            ),
        };
    }

    [Benchmark(Baseline = true), BenchmarkCategory("Assembly")]
    public object NaiveAssembly() =>
        Naive.Means(
            _features,
            Naive.Softmax(Naive.LogFrequencies(_rowCounts)),
            Naive.Softmax(Naive.LogFrequencies(_rowCounts))
        );

    [Benchmark, BenchmarkCategory("Assembly")]
    public void Assembly()
    {
        switch (Simd.Lanes)
        {
            case 8:
                Assemble<Vec512>();
                break;
            case 4:
                Assemble<Vec256>();
                break;
            case 2:
                Assemble<Vec128>();
                break;
            default:
                Assemble<Vec64>();
                break;
        }
    }

    [Benchmark(Baseline = true), BenchmarkCategory("Logit")]
    public object NaiveLogit() => Naive.Softmax(_payoffs[..Actions]);

    [Benchmark, BenchmarkCategory("Logit")]
    public void Logit() => Softmax.Probabilities(_payoffs.AsSpan(0, Actions), _softmax);

    [Benchmark(Baseline = true), BenchmarkCategory("Qre")]
    public object NaiveQre() => Naive.Equilibrium([.. _payoffs.Select(payoff => payoff / Temperature)], Actions);

    [Benchmark, BenchmarkCategory("Qre")]
    public Status Qre() => _solver.Solve(_payoffs, Temperature, _rows, _columns).Status;

    [Benchmark(Baseline = true), BenchmarkCategory("Nls")]
    public object NaiveNls() => Naive.Nls(_features, _rowCounts, _columnCounts);

    [Benchmark, BenchmarkCategory("Nls")]
    public Status Nls() => _nls.Fit(_counts, _scale, _theta).Status;

    [Benchmark(Baseline = true), BenchmarkCategory("Mle")]
    public object NaiveMle() => Naive.Mle(_features, _rowCounts, _columnCounts);

    [Benchmark, BenchmarkCategory("Mle")]
    public Status Mle() => _mle.Fit(_counts, _scale, _theta).Status;

    private void Assemble<V>()
        where V : unmanaged, IVec<V>
    {
        int width = Simd.Pad(Features);
        double* means = _scratch + (3 * Padded);
        Contraction.Both<V>(
            _game.Table.Of(_game.Shape.States[0]),
            _scratch + Padded,
            _scratch + Padded,
            means,
            means + (Padded * width),
            width
        );
    }

    // A time means nothing for a wrong answer.
    private void CheckAnswers()
    {
        static void Agree(string piece, object expected, ReadOnlySpan<double> actual)
        {
            if (!(TensorPrimitives.Distance((double[])expected, actual) <= Agreement))
            {
                throw new InvalidOperationException($"{piece} does not agree with its naive reference.");
            }
        }

        Qr();
        Agree(nameof(Qr), NaiveQr(), _theta);
        LogRatios();
        Agree(nameof(LogRatios), NaiveLogRatios(), new(_scratch + (2 * Padded), Actions));
        Logit();
        Agree(nameof(Logit), NaiveLogit(), _softmax);
        Agree(nameof(Qre), NaiveQre(), [.. _rows, .. _columns]);
        Nls();
        Agree(nameof(Nls), NaiveNls(), _theta);
        Mle();
        Agree(nameof(Mle), NaiveMle(), _theta);

        // The table's features are centred and scaled, so only differences of means can be compared.
        Assembly();
        double[][] means = (double[][])NaiveAssembly();
        double* own = _scratch + (3 * Padded);
        Agree(
            nameof(Assembly),
            new[] { means[1][0] - means[0][0] },
            [(own[Simd.Pad(Features)] - own[0]) / _game.Table.ScaleSpan[0]]
        );
    }
}
