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

    private readonly Block _block;
    private readonly double* _blockEnd;
    private readonly Block _dots;
    private readonly Block _multipliers;
    private readonly Block _growth;
    private double* _next;
    private nint _waiting;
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
    public Block Unit { get; }

    /// <summary>D.</summary>
    public Block SquaredDiagonal { get; }

    /// <summary>The squared length of the part of b that no combination of the columns reaches.</summary>
    public double SquaredResidual { get; private set; }

    public long RowCount { get; private set; }

    public void Reset()
    {
        _next = _block;
        _waiting = 0;
        _empty = true;
        RowCount = 0;
        SquaredResidual = 0;
    }

    /// <summary>Says that the rows so far are the triangles of this many others.</summary>
    public void StandFor(long rows) => RowCount = rows;

    /// <summary>Room for between one and <paramref name="wanted"/> rows, which the caller must fill.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* Reserve<V>(nint wanted, out nint granted)
        where V : unmanaged, IVec<V>
    {
        if (_next == _blockEnd)
        {
            Absorb<V>();
        }

        double* rows = _next;
        granted = rows + (wanted * Stride) <= _blockEnd ? wanted : (nint)(_blockEnd - rows) / Stride;
        _next += granted * Stride;
        _waiting += granted;
        RowCount += granted;
        return rows;
    }

    /// <summary>Reflects the waiting rows into the triangle. Call it once more after the last row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Absorb<V>()
        where V : unmanaged, IVec<V>
    {
        nint stride = Stride;
        nint columns = Columns;
        double* block = _block;
        double* end = _next;
        double* dots = _dots;
        if ((_waiting & 1) != 0)
        {
            // The sweeps take two rows at a time.
            Rows.Fill<V>(0, end, stride);
            end += stride;
        }

        for (nint c = 0; c < stride; c += V.Count)
        {
            FirstDots<V>(block, end, stride, c).Store(dots + c);
        }

        // Each step waits for the last, so the vector with the pivot's dot products stays in a register.
        V leadDots = V.Load(dots);
        for (nint k = 0; k < columns; k++)
        {
            nint lead = (k + 1) & -V.Count;
            V square = V.Spread(leadDots, k & (V.Count - 1));
            V multiplier = FormReflector(k, lead, square, lead > k ? V.Load(dots + lead) : leadDots);
            multiplier &= V.Less((double)(k - lead), V.Indices);
            leadDots = Sweep(block + lead, end, stride, lead, k - lead, multiplier, isLead: true);
            for (nint c = lead + (3 * V.Count); c < stride; c += 3 * V.Count)
            {
                SweepFar<V>(block + c, end, c, k - c);
            }

            leadDots.Store(dots + lead);
        }

        SquaredResidual += dots[columns];
        _next = block;
        _waiting = 0;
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
        double totalGrowth = 0;
        double least = double.MaxValue;
        for (nint k = columns - 1; k >= 0; k--)
        {
            double* row = Unit + (k * Stride);
            double x = row[columns];
            double bound = 1;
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
    // Returns the multipliers of the lead vector, and stores the others.
    [MethodImpl(AggressiveInlining)]
    private V FormReflector<V>(nint k, nint lead, V square, V leadDots)
        where V : unmanaged, IVec<V>
    {
        double* unit = Unit + (k * Stride);
        double* dots = _dots;
        double* multipliers = _multipliers;
        double alphaSquared = _empty ? 0 : SquaredDiagonal[k];
        SquaredDiagonal[k] = alphaSquared + dots[k];
        if (alphaSquared <= NegligibleSquare)
        {
            // With nothing in the triangle yet, the reflector needs no square root.
            V share = V.Less(NegligibleSquare, square) & (1.0 / square);
            for (nint c = lead; c < Stride; c += V.Count)
            {
                V multiplier = V.Load(dots + c) * share;
                multiplier.Store(multipliers + c);
                multiplier.Store(unit + c);
            }

            return leadDots * share;
        }

        V betaSquared = square + alphaSquared;
        V cross = V.Sqrt(betaSquared * alphaSquared);
        V head = cross + alphaSquared;
        V scale = 1.0 / (betaSquared + cross);
        V inverse = 1.0 / betaSquared;
        for (nint c = lead; c < Stride; c += V.Count)
        {
            V row = V.Load(unit + c);
            V dot = V.Load(dots + c);
            (V.MulAdd(row, head, dot) * scale).Store(multipliers + c);
            (V.MulAdd(row, alphaSquared, dot) * inverse).Store(unit + c);
        }

        return V.Load(multipliers + lead);
    }

    [MethodImpl(AggressiveInlining)]
    private static V FirstDots<V>(double* row, double* end, nint stride, nint offset)
        where V : unmanaged, IVec<V>
    {
        V even = default;
        V odd = default;
        for (; row < end; row += 2 * stride)
        {
            even = V.MulAdd(V.Load(row + offset), row[0], even);
            odd = V.MulAdd(V.Load(row + stride + offset), row[stride], odd);
        }

        return even + odd;
    }

    [MethodImpl(AggressiveOptimization)]
    private void SweepFar<V>(double* part, double* end, nint c, nint pivot)
        where V : unmanaged, IVec<V> =>
        Sweep(part, end, Stride, c, pivot, V.Load(_multipliers + c), isLead: false).Store(_dots + c);

    // Reflects up to three vectors of every row, from column c on, and takes their dot products with the next pivot column.
    // The first vector's multipliers and dot products are passed in registers.
    [MethodImpl(AggressiveInlining)]
    private V Sweep<V>(double* part, double* end, nint stride, nint c, nint pivot, V multiplier, bool isLead)
        where V : unmanaged, IVec<V>
    {
        if (stride - c == V.Count)
        {
            return Sweep<V, Band1>(part, end, stride, c, pivot, multiplier, isLead);
        }

        if (stride - c == 2 * V.Count)
        {
            return Sweep<V, Band2>(part, end, stride, c, pivot, multiplier, isLead);
        }

        return Sweep<V, Band3>(part, end, stride, c, pivot, multiplier, isLead);
    }

    [MethodImpl(AggressiveInlining)]
    private V Sweep<V, B>(double* part, double* end, nint stride, nint c, nint pivot, V m0, bool isLead)
        where V : unmanaged, IVec<V>
        where B : IBand
    {
        V* multipliers = (V*)(_multipliers + c);
        V* dots = (V*)(_dots + c);
        V m1 = B.Size > 1 ? multipliers[1] : default;
        V m2 = B.Size > 2 ? multipliers[2] : default;
        V even0 = default,
            even1 = default,
            even2 = default,
            odd0 = default,
            odd1 = default,
            odd2 = default;
        for (; part < end; part += 2 * stride)
        {
            SweepRow<V, B>(part, pivot, isLead, m0, m1, m2, ref even0, ref even1, ref even2);
            SweepRow<V, B>(part + stride, pivot, isLead, m0, m1, m2, ref odd0, ref odd1, ref odd2);
        }

        if (B.Size > 1)
        {
            dots[1] = even1 + odd1;
        }
        if (B.Size > 2)
        {
            dots[2] = even2 + odd2;
        }
        return even0 + odd0;
    }

    // The lead vector holds the next pivot column, which is then taken from the register, not read back from memory.
    [MethodImpl(AggressiveInlining)]
    private static void SweepRow<V, B>(
        double* row,
        nint pivot,
        bool isLead,
        V m0,
        V m1,
        V m2,
        ref V s0,
        ref V s1,
        ref V s2
    )
        where V : unmanaged, IVec<V>
        where B : IBand
    {
        var part = (V*)row;
        V entry = row[pivot];
        V first = part[0] = V.MulSub(m0, entry, part[0]);
        V next = isLead ? V.Spread(first, pivot + 1) : row[pivot + 1];
        s0 = V.MulAdd(first, next, s0);
        if (B.Size > 1)
        {
            s1 = V.MulAdd(part[1] = V.MulSub(m1, entry, part[1]), next, s1);
        }
        if (B.Size > 2)
        {
            s2 = V.MulAdd(part[2] = V.MulSub(m2, entry, part[2]), next, s2);
        }
    }
}
