using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// A = I - W - u 1', where W is sparse and W and u are not negative, with its diagonal incomplete factorisation
/// M = (D - L) inv(D) (D - U). L and U are W's triangles. M is exact for a chain, and for states that only lead onwards.
/// Vectors hold one problem in each lane, a whole SIMD vector for each row.
/// </summary>
internal sealed unsafe class SparseMatrix(int size, bool isTransposed = false)
{
    // Far enough to hide a read from memory, and near enough not to push the vector out of the cache.
    private const int EntriesAhead = 192;

    // Short of 1, so that a pivot stays clear of 0 when nothing is discounted.
    private const double RowSumShare = 0.99;

    // A state that all but never leaves would otherwise have a pivot of 0.
    private const double LeastPivot = 1e-14;

    // Entries lie in the order in which the solves read them, so that both stream: L from its first row, then U from its last.
    // Row i of L runs from _lower[i] to _lower[i + 1], and of U from _upper[i + 1] to _upper[i].
    private readonly int[] _lower = new int[size + 1];
    private readonly int[] _upper = new int[size + 1];
    private readonly int[] _queue = new int[size];
    private readonly int[] _depth = new int[size];
    private readonly double[] _diagonal = new double[size];
    private readonly double[] _uniform = new double[size];
    private readonly double[] _pivots = new double[size];
    private readonly double[] _passedOn = new double[size];
    private int[] _columns = [];
    private double[] _weights = [];

    // Pairs of entries (i, j) and (j, i), with j < i, in order of i: all that the factorisation reads off the diagonal.
    private (int Lower, int Upper)[] _mirrors = [];
    private int _mirrorCount;

    // Where states lie far apart, as on a grid, the slow errors are smooth, and pivots that keep A's row sums remove them
    // (Gustafsson's modification). Where every state is near every other, they would double the work.
    private bool _keepsRowSums;

    public int Size => size;

    /// <summary>Takes W's compressed rows, with sorted columns. It allocates only if <paramref name="columns"/> has grown.</summary>
    public void SetPattern(int[] start, int[] columns)
    {
        if (_columns.Length < columns.Length)
        {
            _columns = new int[columns.Length];
            _weights = new double[columns.Length];
            _mirrors = new (int, int)[columns.Length / 2];
        }

        int stored = 0;
        for (int i = 0; i < size; i++)
        {
            for (int entry = start[i]; entry < start[i + 1] && columns[entry] < i; entry++)
            {
                _columns[stored++] = columns[entry];
            }

            _lower[i + 1] = stored;
        }

        _upper[size] = stored;
        for (int i = size - 1; i >= 0; i--)
        {
            foreach (int column in columns.AsSpan(start[i]..start[i + 1]))
            {
                if (column > i)
                {
                    _columns[stored++] = column;
                }
            }

            _upper[i] = stored;
        }

        FindMirrors();
        // The rows of a transposed chain may sum to more than 1.
        _keepsRowSums = !isTransposed && Depth(start, columns) > 2 * Math.Log2(size + 1);
    }

    /// <summary>Sets a row of W, in the order of its pattern, and its entry of u. Set every row before <see cref="Factor"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SetRow(int i, ReadOnlySpan<double> weights, double uniform)
    {
        Span<double> lower = _weights.AsSpan(_lower[i].._lower[i + 1]);
        Span<double> upper = _weights.AsSpan(_upper[i + 1].._upper[i]);
        weights[..lower.Length].CopyTo(lower);
        weights[^upper.Length..].CopyTo(upper);
        _diagonal[i] = weights.Length > lower.Length + upper.Length ? 1 - weights[lower.Length] : 1;
        _uniform[i] = uniform;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Factor()
    {
        fixed (
            double* weights = _weights,
                passedOn = _passedOn
        )
        fixed (int* columns = _columns)
        {
            for (int i = 0, m = 0; i < size; i++)
            {
                double fill = 0;
                for (; m < _mirrorCount && _mirrors[m].Lower < _lower[i + 1]; m++)
                {
                    fill +=
                        weights[_mirrors[m].Lower] * weights[_mirrors[m].Upper] / _pivots[columns[_mirrors[m].Lower]];
                }

                if (_keepsRowSums)
                {
                    double dropped = Vec64.Sum(Gather(weights, columns, _lower[i], _lower[i + 1], (Vec64*)passedOn));
                    fill = double.Lerp(fill, dropped, RowSumShare);
                }

                _pivots[i] = Math.Max(_diagonal[i] - fill, LeastPivot);
                if (_keepsRowSums)
                {
                    passedOn[i] = TensorPrimitives.Sum<double>(_weights.AsSpan(_upper[i + 1].._upper[i])) / _pivots[i];
                }
            }
        }
    }

    /// <summary>residual = b - A x.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Residual<V>(V* x, V* b, V* residual)
        where V : unmanaged, IVec<V>
    {
        V total = Total(x);
        fixed (double* weights = _weights)
        fixed (int* columns = _columns)
        {
            for (int i = 0; i < size; i++)
            {
                residual[i] = V.MulAdd(total, _uniform[i], Gather(weights, columns, _lower[i], _lower[i + 1], x));
            }

            for (int i = size - 1; i >= 0; i--)
            {
                residual[i] =
                    V.MulSub(x[i], _diagonal[i], residual[i] + Gather(weights, columns, _upper[i + 1], _upper[i], x))
                    + b[i];
            }
        }
    }

    /// <summary>x = inv(D - L) x.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SolveLower<V>(V* x)
        where V : unmanaged, IVec<V>
    {
        fixed (double* weights = _weights)
        fixed (int* columns = _columns)
        {
            for (int i = 0; i < size; i++)
            {
                x[i] = (x[i] + Gather(weights, columns, _lower[i], _lower[i + 1], x)) * (1 / _pivots[i]);
            }
        }
    }

    /// <summary>x = inv(D - U) D v.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SolveUpper<V>(V* v, V* x)
        where V : unmanaged, IVec<V>
    {
        fixed (double* weights = _weights)
        fixed (int* columns = _columns)
        {
            for (int i = size - 1; i >= 0; i--)
            {
                x[i] = V.MulAdd(Gather(weights, columns, _upper[i + 1], _upper[i], x), 1 / _pivots[i], v[i]);
            }
        }
    }

    /// <summary>result = inv(D - L) A inv(D - U) D v, by Eisenstat's identity, which reads W once and not twice.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ApplyPreconditioned<V>(V* v, V* work, V* result)
        where V : unmanaged, IVec<V>
    {
        SolveUpper(v, work);
        V total = Total(work);
        for (int i = 0; i < size; i++)
        {
            result[i] = V.MulSub(
                total,
                _uniform[i],
                V.MulAdd(work[i], _diagonal[i] - (2 * _pivots[i]), v[i] * _pivots[i])
            );
        }

        SolveLower(result);
        Rows.AddScaled<V>(1, (double*)work, (double*)result, size * V.Count);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Gather<V>(double* weights, int* columns, nint from, nint to, V* x)
        where V : unmanaged, IVec<V>
    {
        V a = default,
            b = default,
            c = default,
            d = default;
        for (; from + 4 <= to; from += 4)
        {
            Prefetch.Line(weights + from + EntriesAhead);
            Prefetch.Line(columns + from + EntriesAhead);
            a = V.MulAdd(x[columns[from]], weights[from], a);
            b = V.MulAdd(x[columns[from + 1]], weights[from + 1], b);
            c = V.MulAdd(x[columns[from + 2]], weights[from + 2], c);
            d = V.MulAdd(x[columns[from + 3]], weights[from + 3], d);
        }

        for (; from < to; from++)
        {
            a = V.MulAdd(x[columns[from]], weights[from], a);
        }

        return a + b + (c + d);
    }

    private void FindMirrors()
    {
        _mirrorCount = 0;
        for (int i = 0; i < size; i++)
        {
            for (int entry = _lower[i]; entry < _lower[i + 1]; entry++)
            {
                int j = _columns[entry];
                int mirror = _columns.AsSpan(_upper[j + 1].._upper[j]).BinarySearch(i);
                if (mirror >= 0)
                {
                    _mirrors[_mirrorCount++] = (entry, _upper[j + 1] + mirror);
                }
            }
        }
    }

    // The most steps that a breadth-first search takes, started again from each row that it has not reached.
    private int Depth(int[] start, int[] columns)
    {
        Array.Clear(_depth);
        int deepest = 0;
        for (int root = 0, done = 0, queued = 0; root < size; root++)
        {
            if (_depth[root] == 0)
            {
                _depth[_queue[queued++] = root] = 1;
            }

            for (; done < queued; done++)
            {
                int row = _queue[done];
                deepest = Math.Max(deepest, _depth[row]);
                foreach (int next in columns.AsSpan(start[row]..start[row + 1]))
                {
                    if (_depth[next] == 0)
                    {
                        _depth[_queue[queued++] = next] = _depth[row] + 1;
                    }
                }
            }
        }

        return deepest;
    }

    private V Total<V>(V* x)
        where V : unmanaged, IVec<V>
    {
        V total = default;
        for (int i = 0; i < size; i++)
        {
            total += x[i];
        }

        return total;
    }
}
