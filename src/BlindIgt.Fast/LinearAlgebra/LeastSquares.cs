namespace BlindIgt.Fast;

/// <summary>What a least-squares solve found out about its matrix.</summary>
public readonly record struct LeastSquaresSummary
{
    /// <summary>The number of independent columns. It does not depend on the columns' units.</summary>
    public int Rank { get; internal init; }

    /// <summary>The Euclidean length of A x - b.</summary>
    public double ResidualNorm { get; internal init; }

    /// <summary>
    /// An estimate, usually within a factor of 3, of the 2-norm condition number of the independent columns, each
    /// scaled so that its largest entry is about 1. That is the number which governs the accuracy. It is 1 at rank 0.
    /// </summary>
    public double Condition { get; internal init; }
}

/// <summary>
/// Rank-revealing least squares by Householder QR, for any number of rows, fewer than the columns included.
/// An instance owns its scratch, which does not grow with the rows, allocates nothing once built, and serves one thread.
/// </summary>
public sealed unsafe class LeastSquares
{
    private readonly Arena _arena = new();
    private readonly StreamingQr _qr;
    private readonly PivotedQr _pivoted;
    private readonly Block _scales;
    private readonly Block _lastRows;
    private readonly Block _solution;
    private readonly Block _probe;
    private readonly int _columns;

    /// <summary>Sets aside scratch for matrices with this many columns.</summary>
    /// <param name="columns">From 1 to <see cref="Limits.MaxFeatures"/>.</param>
    public LeastSquares(int columns)
    {
        Guard.InRange(columns, 1, Limits.MaxFeatures);
        _columns = columns;
        _qr = new StreamingQr(_arena, columns, int.MaxValue);
        _pivoted = new PivotedQr(columns);
        _scales = _arena.Take(_qr.Stride);
        _lastRows = _arena.Take(2 * _qr.Stride);
        _solution = _arena.Take(columns);
        _probe = _arena.Take(columns);
    }

    /// <summary>
    /// An orthonormal basis of the last matrix's null space: columns - rank vectors, one after another.
    /// The next solve overwrites it.
    /// </summary>
    public ReadOnlySpan<double> NullSpace => _pivoted.NullSpace.Basis;

    /// <summary>Returns the shortest x that minimises the length of A x - b, allocating the scratch and the result.</summary>
    /// <param name="matrix">A, row by row.</param>
    /// <param name="columns">The number of columns of A.</param>
    /// <param name="rightHandSide">b, one value for each row.</param>
    public static double[] Solve(ReadOnlySpan<double> matrix, int columns, ReadOnlySpan<double> rightHandSide)
    {
        var solver = new LeastSquares(columns);
        double[] solution = new double[columns];
        solver.Solve(matrix, rightHandSide, solution);
        return solution;
    }

    /// <summary>Writes the shortest x that minimises the length of A x - b. The inputs are left as they are.</summary>
    /// <param name="matrix">A, row by row, all finite.</param>
    /// <param name="rightHandSide">b, one finite value for each row.</param>
    /// <param name="solution">Receives x, one value for each column.</param>
    /// <exception cref="OverflowException">An entry of x is too large for a double.</exception>
    public LeastSquaresSummary Solve(
        ReadOnlySpan<double> matrix,
        ReadOnlySpan<double> rightHandSide,
        Span<double> solution
    )
    {
        Guard.Length(matrix.Length, (long)rightHandSide.Length * _columns, nameof(matrix));
        Guard.Length(solution.Length, _columns, nameof(solution));
        Guard.Apart(matrix, solution);
        Guard.Apart(rightHandSide, solution);
        switch (Simd.Lanes)
        {
            case 8:
                Factor<Vec512>(matrix, rightHandSide);
                break;
            case 4:
                Factor<Vec256>(matrix, rightHandSide);
                break;
            case 2:
                Factor<Vec128>(matrix, rightHandSide);
                break;
            default:
                Factor<Vec64>(matrix, rightHandSide);
                break;
        }

        // A NaN or an infinity anywhere in the input reaches the residual or the diagonal.
        if (!double.IsFinite(_qr.SquaredResidual + Rows.Dot<Vec64>(_qr.SquaredDiagonal, _qr.SquaredDiagonal, _columns)))
        {
            Guard.Within(matrix, double.MinValue, double.MaxValue);
            Guard.Within(rightHandSide, double.MinValue, double.MaxValue);
        }

        double tolerance = 8 * VecMath.Epsilon * Math.Sqrt((double)rightHandSide.Length * _columns);
        double squaredResidual = _qr.SquaredResidual;
        double unscale = 1 / _scales[_columns];
        double condition;
        _pivoted.NullSpace.Clear();
        if (rightHandSide.Length >= _columns && _qr.TrySolve(tolerance, _solution))
        {
            for (int j = 0; j < _columns; j++)
            {
                solution[j] = _solution[j] * _scales[j];
                _probe[j] = Math.Sqrt(_qr.SquaredDiagonal[j]);
            }

            condition = ConditionEstimate.Of(new ScaledUnitTriangle(_qr.Unit, _qr.Stride, _probe), _columns, _solution);
        }
        else
        {
            _pivoted.Solve(_qr, tolerance, new ReadOnlySpan<double>(_scales, _columns), solution);
            squaredResidual += _pivoted.SquaredResidual;
            condition = ConditionEstimate.Of(new PivotedTriangle(_pivoted), _pivoted.Rank, _solution);
        }

        for (int j = 0; j < _columns; j++)
        {
            if (!double.IsFinite(solution[j] * unscale))
            {
                throw new OverflowException($"Entry {j} of the solution is too large for a double.");
            }

            solution[j] = solution[j] * unscale;
        }

        return new()
        {
            Rank = _columns - _pivoted.NullSpace.Dimension,
            ResidualNorm = Math.Sqrt(squaredResidual) * unscale,
            Condition = condition,
        };
    }

    [MethodImpl(AggressiveOptimization)]
    private void Factor<V>(ReadOnlySpan<double> matrix, ReadOnlySpan<double> rightHandSide)
        where V : unmanaged, IVec<V>
    {
        nint columns = _columns;
        nint stride = _qr.Stride;
        nint rows = rightHandSide.Length;
        double* scales = _scales;
        fixed (
            double* a = matrix,
                b = rightHandSide
        )
        {
            // Rows are read as whole vectors, which would run past the end of the span for the last few, so those are copied.
            nint direct = Math.Max(0, rows - ((stride - 1) / columns));
            matrix[(int)(direct * columns)..].CopyTo(new Span<double>(_lastRows, (int)stride));
            for (nint c = 0; c < stride; c += V.Count)
            {
                V largest = default;
                for (nint i = 0; i < rows; i++)
                {
                    largest = V.Max(
                        largest,
                        V.Abs(V.Load((i < direct ? a + (i * columns) : _lastRows + ((i - direct) * columns)) + c))
                    );
                }

                largest.Store(scales + c);
            }

            scales[columns] =
                rows == 0 ? 0 : Math.Abs(System.Numerics.Tensors.TensorPrimitives.MaxMagnitude(rightHandSide));
            for (nint j = 0; j <= columns; j++)
            {
                scales[j] = VecMath.Equilibrator(scales[j]);
            }

            _qr.Reset();
            for (nint first = 0; first < rows;)
            {
                double* block = _qr.Reserve<V>(rows - first, out nint count);
                for (nint c = 0; c < stride; c += V.Count)
                {
                    V scale = V.Load(scales + c);
                    V inMatrix = VecMath.FirstLanes<V>(columns - c);
                    double* to = block + c;
                    for (nint i = first; i < first + count; i++, to += stride)
                    {
                        V row = V.Load((i < direct ? a + (i * columns) : _lastRows + ((i - direct) * columns)) + c);
                        (V.Select(inMatrix, row, b[i]) * V.Select(inMatrix, scale, scales[columns])).Store(to);
                    }
                }

                first += count;
            }
        }

        _qr.Absorb<V>();
    }

    private readonly struct ScaledUnitTriangle(double* unit, int stride, double* diagonal) : ITriangle
    {
        public double this[int row, int column] =>
            row == column ? diagonal[row] : diagonal[row] * unit[(row * stride) + column];
    }

    private readonly struct PivotedTriangle(PivotedQr qr) : ITriangle
    {
        public double this[int row, int column] => qr.R(row, column);
    }
}
