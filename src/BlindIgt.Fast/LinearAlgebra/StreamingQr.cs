namespace BlindIgt.Fast;

/// <summary>
/// Householder QR of [A | b], fed a row at a time. Rows gather in a block that fits the first-level cache, and each
/// full block is reflected into the triangle, so memory does not grow with the rows. Rows lie across the vector lanes:
/// one sweep applies a reflector and collects every dot product for the next, with no horizontal sums.
/// The triangle is kept as R = sqrt(D) U with U unit upper triangular. Callers scale the columns to about 1.
/// </summary>
internal sealed unsafe class StreamingQr
{
    private const int BlockValues = 4096;

    // A column this small is nothing beside columns of size 1, and dividing by it could overflow.
    private const double NegligibleSquare = 1e-200;

    private readonly double* _block, _blockEnd, _dots, _multipliers, _growth;
    private double* _next;
    private bool _empty;

    public StreamingQr(Arena arena, int columns, long expectedRows)
    {
        Columns = columns;
        Stride = Simd.Pad(columns + 1);
        long blockLength = Math.Clamp(expectedRows, 1, Math.Max(32, BlockValues / Stride)) * Stride;
        _block = arena.Take(blockLength + Stride);
        _blockEnd = _block + blockLength;
        _dots = arena.Take(Stride);
        _multipliers = arena.Take(Stride);
        _growth = arena.Take(Stride);
        Unit = arena.Take((long)columns * Stride);
        SquaredDiagonal = arena.Take(Stride);
    }

    public int Columns { get; }

    /// <summary>The length of a row: the columns, the right-hand side, and padding that must be finite.</summary>
    public int Stride { get; }

    /// <summary>U, with Q'b scaled alike in column <see cref="Columns"/>. Entries on and below the diagonal are junk.</summary>
    public double* Unit { get; }

    /// <summary>D.</summary>
    public double* SquaredDiagonal { get; }

    /// <summary>The squared length of the part of b that no combination of the columns reaches.</summary>
    public double SquaredResidual { get; private set; }

    public long RowCount { get; private set; }

    public void Reset()
    {
        _next = _block;
        _empty = true;
        RowCount = 0;
        SquaredResidual = 0;
    }

    /// <summary>Room for between one and <paramref name="wanted"/> rows, which the caller must fill.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* Reserve<V>(nint wanted, out nint granted) where V : unmanaged, IVec<V>
    {
        if (_next == _blockEnd)
        {
            Absorb<V>();
        }

        double* rows = _next;
        granted = rows + (wanted * Stride) <= _blockEnd ? wanted : (nint)(_blockEnd - rows) / Stride;
        _next += granted * Stride;
        RowCount += granted;
        return rows;
    }

    /// <summary>Reflects the waiting rows into the triangle. Call it once more after the last row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Absorb<V>() where V : unmanaged, IVec<V>
    {
        nint stride = Stride, columns = Columns;
        double* block = _block, end = _next, dots = _dots, multipliers = _multipliers;
        if ((((nint)(end - block) / stride) & 1) != 0)
        {
            // The sweeps take two rows at a time.
            Rows.Fill<V>(0, end, stride);
            end += stride;
        }

        for (nint c = 0; c < stride; c += V.Count)
        {
            FirstDots<V>(block, end, stride, c).Store(dots + c);
        }

        for (nint k = 0; k < columns; k++)
        {
            nint lead = (k + 1) & -V.Count;
            FormReflector<V>(k, lead);
            SweepLead(block + lead, end, stride, k - lead, V.Load(multipliers + lead) & V.Less((double)(k - lead), V.Indices)).Store(dots + lead);
            for (nint c = lead + V.Count; c < stride; c += V.Count)
            {
                Sweep(block + k, end, stride, c - k, V.Load(multipliers + c)).Store(dots + c);
            }
        }

        SquaredResidual += dots[columns];
        _next = block;
        _empty = false;
    }

    /// <summary>
    /// Back-substitutes, and returns true if it can prove that the smallest singular value exceeds
    /// <paramref name="tolerance"/>. The proof bounds the inverse of U by that of its comparison matrix, so unlike a
    /// look at the diagonal it cannot miss a dependence. On false the solution is junk.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public bool TrySolve(double tolerance, double* solution)
    {
        nint columns = Columns;
        double* growth = _growth;
        double totalGrowth = 0, least = double.MaxValue;
        for (nint k = columns - 1; k >= 0; k--)
        {
            double* row = Unit + (k * Stride);
            double x = row[columns], bound = 1;
            for (nint j = columns - 1; j > k; j--)
            {
                x = double.MultiplyAddEstimate(-row[j], solution[j], x);
                bound = double.MultiplyAddEstimate(Math.Abs(row[j]), growth[j], bound);
            }

            solution[k] = x;
            growth[k] = bound;
            totalGrowth = double.MultiplyAddEstimate(bound, bound, totalGrowth);
            least = double.MinNative(least, SquaredDiagonal[k]);
        }

        return least > tolerance * tolerance * totalGrowth;
    }

    /// <summary>The squared length of the part of b that the columns reach.</summary>
    [MethodImpl(AggressiveInlining)]
    public double SquaredProjection()
    {
        double sum = 0;
        for (nint k = 0; k < Columns; k++)
        {
            double entry = Unit[(k * Stride) + Columns];
            sum = double.MultiplyAddEstimate(entry * entry, SquaredDiagonal[k], sum);
        }

        return sum;
    }

    /// <summary>Entry (row, column) of R; column <see cref="Columns"/> is Q'b.</summary>
    public double R(int row, int column) =>
        column < row ? 0 : Math.Sqrt(SquaredDiagonal[row]) * (column == row ? 1 : Unit[(row * Stride) + column]);

    // The reflector for column k is (alpha + beta, block column k). The diagonal alpha is never negative, so the sum never cancels.
    [MethodImpl(AggressiveInlining)]
    private void FormReflector<V>(nint k, nint lead) where V : unmanaged, IVec<V>
    {
        double* unit = Unit + (k * Stride), dots = _dots, multipliers = _multipliers;
        double alphaSquared = _empty ? 0 : SquaredDiagonal[k], betaSquared = alphaSquared + dots[k];
        SquaredDiagonal[k] = betaSquared;
        V inverse = betaSquared > NegligibleSquare ? 1 / betaSquared : 0;
        if (alphaSquared <= NegligibleSquare)
        {
            // With nothing in the triangle yet, the reflector needs no square root.
            for (nint c = lead; c < Stride; c += V.Count)
            {
                V multiplier = V.Load(dots + c) * inverse;
                multiplier.Store(multipliers + c);
                multiplier.Store(unit + c);
            }

            return;
        }

        double cross = Math.Sqrt(alphaSquared * betaSquared);
        V head = alphaSquared + cross, scale = 1 / (betaSquared + cross);
        for (nint c = lead; c < Stride; c += V.Count)
        {
            V row = V.Load(unit + c), dot = V.Load(dots + c);
            (V.MulAdd(row, head, dot) * scale).Store(multipliers + c);
            (V.MulAdd(row, alphaSquared, dot) * inverse).Store(unit + c);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V FirstDots<V>(double* row, double* end, nint stride, nint offset) where V : unmanaged, IVec<V>
    {
        V even = default, odd = default;
        for (; row < end; row += 2 * stride)
        {
            even = V.MulAdd(V.Load(row + offset), row[0], even);
            odd = V.MulAdd(V.Load(row + stride + offset), row[stride], odd);
        }

        return even + odd;
    }

    // The vector that holds the next pivot column: that column is taken from the register, not read back from memory.
    [MethodImpl(AggressiveInlining)]
    private static V SweepLead<V>(double* part, double* end, nint stride, nint pivot, V multiplier) where V : unmanaged, IVec<V>
    {
        V even = default, odd = default;
        for (; part < end; part += 2 * stride)
        {
            V first = V.MulSub(multiplier, part[pivot], V.Load(part));
            V second = V.MulSub(multiplier, part[stride + pivot], V.Load(part + stride));
            first.Store(part);
            second.Store(part + stride);
            even = V.MulAdd(first, V.Spread(first, pivot + 1), even);
            odd = V.MulAdd(second, V.Spread(second, pivot + 1), odd);
        }

        return even + odd;
    }

    [MethodImpl(AggressiveInlining)]
    private static V Sweep<V>(double* pivot, double* end, nint stride, nint offset, V multiplier) where V : unmanaged, IVec<V>
    {
        V even = default, odd = default;
        for (; pivot < end; pivot += 2 * stride)
        {
            V first = V.MulSub(multiplier, pivot[0], V.Load(pivot + offset));
            V second = V.MulSub(multiplier, pivot[stride], V.Load(pivot + stride + offset));
            even = V.MulAdd(first, pivot[1], even);
            odd = V.MulAdd(second, pivot[stride + 1], odd);
            first.Store(pivot + offset);
            second.Store(pivot + stride + offset);
        }

        return even + odd;
    }
}
