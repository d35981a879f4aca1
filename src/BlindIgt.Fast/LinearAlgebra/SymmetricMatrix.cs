using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>A small positive semidefinite matrix for inference. It allocates, and is on no hot path.</summary>
internal sealed class SymmetricMatrix
{
    // A diagonal entry below this is too near underflow to divide by.
    private const double LeastDiagonal = 1e-290;

    // A pivot below this share of its diagonal entry is rounding.
    private const double LeastPivotShare = 1e-13;

    // A power this high has lost all but the largest eigenvalue.
    private const double HighPower = 1e10;

    private readonly double[] _entries;

    /// <summary>A matrix of zeros.</summary>
    public SymmetricMatrix(int size)
    {
        Size = size;
        _entries = new double[size * size];
    }

    public SymmetricMatrix(int size, Func<int, int, double> entry)
        : this(size)
    {
        for (int i = 0; i < _entries.Length; i++)
        {
            _entries[i] = entry(i / size, i % size);
        }
    }

    public int Size { get; }

    public double Trace => Enumerable.Range(0, Size).Sum(i => this[i, i]);

    public double this[int row, int column] => _entries[(row * Size) + column];

    public Span<double> Row(int row) => _entries.AsSpan(row * Size, Size);

    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] product = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            product[i] = TensorPrimitives.Dot(Row(i), vector);
        }

        return product;
    }

    /// <summary>Adds factor v v'.</summary>
    public void AddOuter(double factor, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < Size; i++)
        {
            Short.AddScaled(factor * vector[i], vector, Row(i));
        }
    }

    /// <summary>v' A v.</summary>
    public double Form(ReadOnlySpan<double> vector) => Math.Max(0, TensorPrimitives.Dot(Times(vector), vector));

    /// <summary>A B A, for B = <paramref name="filling"/>.</summary>
    public SymmetricMatrix Sandwich(SymmetricMatrix filling)
    {
        double[][] halves = [.. Enumerable.Range(0, Size).Select(i => filling.Times(Row(i)))];
        return new(Size, (i, j) => TensorPrimitives.Dot<double>(halves[i], Row(j)));
    }

    /// <summary>
    /// A generalised inverse, by Gauss-Jordan sweeps on the largest relative pivot. A coordinate that the others
    /// determine gets zeros; the variance of an identified quantity is the same under any such choice.
    /// </summary>
    public SymmetricMatrix Inverse()
    {
        var work = new SymmetricMatrix(Size, (i, j) => this[i, j]);
        bool[] swept = new bool[Size];
        double Left(int k) => swept[k] || !(this[k, k] > LeastDiagonal) ? 0 : work[k, k] / this[k, k];
        for (int k; Size > 0 && Left(k = Enumerable.Range(0, Size).MaxBy(Left)) > LeastPivotShare; swept[k] = true)
        {
            double inverse = 1 / work[k, k];
            work.Row(k)[k] = 1;
            TensorPrimitives.Multiply(work.Row(k), inverse, work.Row(k));
            foreach (int i in Enumerable.Range(0, Size).Where(i => i != k))
            {
                double factor = work[i, k];
                work.Row(i)[k] = 0;
                TensorPrimitives.MultiplyAdd(work.Row(k), -factor, work.Row(i), work.Row(i));
            }
        }

        return new(Size, (i, j) => swept[i] && swept[j] ? work[i, j] : 0);
    }

    /// <summary>By squaring: the trace of a high power is that power of the largest eigenvalue, times at most the size.</summary>
    public double LargestEigenvalue()
    {
        SymmetricMatrix power = this;
        double log = 0;
        for (double exponent = 1; exponent < HighPower; exponent *= 2)
        {
            SymmetricMatrix last = power;
            double trace = last.Trace;
            if (trace == 0)
            {
                return 0;
            }

            log += Math.Log(trace) / exponent;
            var unit = new SymmetricMatrix(Size, (i, j) => last[i, j] / trace);
            power = new(Size, (i, j) => TensorPrimitives.Dot<double>(unit.Row(i), unit.Row(j)));
        }

        return Math.Exp(log);
    }

    /// <summary>Vectors whose outer products sum to this matrix, as many as its rank: the columns of its Cholesky factor.</summary>
    public double[][] Roots()
    {
        var left = new SymmetricMatrix(Size, (i, j) => this[i, j]);
        List<double[]> roots = [];
        for (int k = 0; k < Size; k++)
        {
            if (left[k, k] > LeastPivotShare * this[k, k])
            {
                double[] root = [.. left.Row(k)];
                Short.Scale(1 / Math.Sqrt(left[k, k]), root, root);
                left.AddOuter(-1, root);
                roots.Add(root);
            }
        }

        return [.. roots];
    }
}
