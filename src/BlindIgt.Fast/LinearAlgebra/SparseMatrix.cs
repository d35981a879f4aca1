using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// A = I - W - u 1', where W is sparse and W and u are not negative, with its diagonal incomplete factorisation
/// M = (D - L) inv(D) (D - U). L and U are W's triangles. M is exact for a chain, and for states that only lead onwards.
/// Vectors hold one problem in each lane, a whole SIMD vector for each row.
/// </summary>
internal sealed unsafe class SparseMatrix(int size)
{
    // A triangular solve reads half of each row, one of them backwards, and the hardware does not follow that.
    private const int RowsAhead = 4;

    // Short of 1, so that a pivot stays clear of 0 when nothing is discounted.
    private const double RowSumShare = 0.99;

    private readonly int[] _lowerEnd = new int[size], _upperStart = new int[size], _queue = new int[size], _depth = new int[size];
    private readonly double[] _diagonal = new double[size], _pivots = new double[size], _passedOn = new double[size];
    private int[] _start = [], _columns = [];

    // Pairs of entries (i, j) and (j, i), with j < i, in order of i: all that the factorisation reads off the diagonal.
    private (int Lower, int Upper)[] _mirrors = [];
    private int _mirrorCount;

    // Where states lie far apart, as on a grid, the slow errors are smooth, and pivots that keep A's row sums remove them
    // (Gustafsson's modification). Where every state is near every other, they would double the work.
    private bool _keepsRowSums;

    public int Size => size;

    /// <summary>W's entries, for the caller to fill before <see cref="Factor"/>.</summary>
    public double[] Weights { get; private set; } = [];

    /// <summary>u, likewise.</summary>
    public double[] Uniform { get; } = new double[size];

    /// <summary>Takes compressed rows with sorted columns. It allocates only if <paramref name="columns"/> has grown.</summary>
    public void SetPattern(int[] start, int[] columns)
    {
        (_start, _columns, _mirrorCount) = (start, columns, 0);
        if (Weights.Length < columns.Length)
        {
            (Weights, _mirrors) = (new double[columns.Length], new (int, int)[columns.Length / 2]);
        }

        for (int i = 0; i < size; i++)
        {
            int entry = start[i];
            for (; entry < start[i + 1] && columns[entry] < i; entry++)
            {
                int j = columns[entry], mirror = columns.AsSpan(start[j]..start[j + 1]).BinarySearch(i);
                if (mirror >= 0)
                {
                    _mirrors[_mirrorCount++] = (entry, start[j] + mirror);
                }
            }

            _lowerEnd[i] = entry;
            _upperStart[i] = entry < start[i + 1] && columns[entry] == i ? entry + 1 : entry;
        }

        _keepsRowSums = Depth() > 2 * Math.Log2(size + 1);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Factor()
    {
        fixed (double* weights = Weights, passedOn = _passedOn)
        fixed (int* columns = _columns)
        {
            for (int i = 0, m = 0; i < size; i++)
            {
                double fill = 0;
                for (; m < _mirrorCount && _mirrors[m].Lower < _start[i + 1]; m++)
                {
                    fill += weights[_mirrors[m].Lower] * weights[_mirrors[m].Upper] / _pivots[columns[_mirrors[m].Lower]];
                }

                fill = _keepsRowSums ? double.Lerp(fill, Vec64.Sum(Gather(weights, columns, _start[i], _lowerEnd[i], (Vec64*)passedOn, RowsAhead * (_start[i + 1] - _start[i]))), RowSumShare) : fill;
                _diagonal[i] = 1 - (_upperStart[i] > _lowerEnd[i] ? weights[_lowerEnd[i]] : 0);
                _pivots[i] = Math.Max(_diagonal[i] - fill, 1e-14);
                passedOn[i] = _keepsRowSums ? TensorPrimitives.Sum<double>(Weights.AsSpan(_upperStart[i].._start[i + 1])) / _pivots[i] : 0;
            }
        }
    }

    /// <summary>residual = b - A x.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Residual<V>(V* x, V* b, V* residual) where V : unmanaged, IVec<V>
    {
        V total = Total(x);
        fixed (double* weights = Weights)
        fixed (int* columns = _columns)
        {
            for (int i = 0; i < size; i++)
            {
                residual[i] = V.MulAdd(total, Uniform[i], Gather(weights, columns, _start[i], _start[i + 1], x, _start[Math.Min(i + RowsAhead, size)] - _start[i])) - x[i] + b[i];
            }
        }
    }

    /// <summary>x = inv(D - L) x.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SolveLower<V>(V* x) where V : unmanaged, IVec<V>
    {
        fixed (double* weights = Weights)
        fixed (int* columns = _columns)
        {
            for (int i = 0; i < size; i++)
            {
                x[i] = (x[i] + Gather(weights, columns, _start[i], _lowerEnd[i], x, _start[Math.Min(i + RowsAhead, size - 1)] - _start[i])) * (1 / _pivots[i]);
            }
        }
    }

    /// <summary>x = inv(D - U) D v.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SolveUpper<V>(V* v, V* x) where V : unmanaged, IVec<V>
    {
        fixed (double* weights = Weights)
        fixed (int* columns = _columns)
        {
            for (int i = size - 1; i >= 0; i--)
            {
                x[i] = V.MulAdd(Gather(weights, columns, _upperStart[i], _start[i + 1], x, _upperStart[Math.Max(i - RowsAhead, 0)] - _upperStart[i]), 1 / _pivots[i], v[i]);
            }
        }
    }

    /// <summary>result = inv(D - L) A inv(D - U) D v, by Eisenstat's identity, which reads W once and not twice.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ApplyPreconditioned<V>(V* v, V* work, V* result) where V : unmanaged, IVec<V>
    {
        SolveUpper(v, work);
        V total = Total(work);
        for (int i = 0; i < size; i++)
        {
            result[i] = V.MulSub(total, Uniform[i], V.MulAdd(work[i], _diagonal[i] - (2 * _pivots[i]), v[i] * _pivots[i]));
        }

        SolveLower(result);
        Rows.AddScaled<V>(1, (double*)work, (double*)result, size * V.Count);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Gather<V>(double* weights, int* columns, nint from, nint to, V* x, nint ahead) where V : unmanaged, IVec<V>
    {
        V a = default, b = default, c = default, d = default;
        for (; from + 4 <= to; from += 4)
        {
            Prefetch.Line(weights + from + ahead);
            Prefetch.Line(columns + from + ahead);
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

    // The most steps that a breadth-first search takes, started again from each row that it has not reached.
    private int Depth()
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
                foreach (int next in _columns.AsSpan(_start[row].._start[row + 1]))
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

    private V Total<V>(V* x) where V : unmanaged, IVec<V>
    {
        V total = default;
        for (int i = 0; i < size; i++)
        {
            total += x[i];
        }

        return total;
    }
}
