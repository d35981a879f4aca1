namespace BlindIgt.Fast;

/// <summary>
/// Rows of [A | b] that arrive a vector of them at a time, kept column by column. Modified Gram-Schmidt brings them down to a
/// triangle with the same least-squares solution, as stably as reflections would.
/// </summary>
internal sealed unsafe class TallBlock(Arena arena, int columns, int height)
{
    // A column this small is nothing beside columns of size 1, and dividing by it could overflow.
    private const double NegligibleSquare = 1e-200;

    private readonly Block _entries = arena.TakeVectors((long)columns * height);

    /// <summary>The vectors in each column.</summary>
    public int Height => height;

    [MethodImpl(AggressiveInlining)]
    public V* Column<V>(nint column)
        where V : unmanaged, IVec<V> => (V*)(_entries + (column * height * V.Count));

    /// <summary>Writes row k of the triangle, and takes column k out of the later ones. Call it for each column of A in turn.</summary>
    /// <param name="k">The row.</param>
    /// <param name="filled">How many vectors of each column are in use.</param>
    /// <param name="row">An entry for each column.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Eliminate<V>(int k, nint filled, Span<double> row)
        where V : unmanaged, IVec<V>
    {
        V* pivot = Column<V>(k);
        double square = Dot(pivot, pivot, filled);
        row.Clear();
        if (!(square > NegligibleSquare))
        {
            return;
        }

        double inverse = 1 / square;
        row[k] = Math.Sqrt(square);
        for (int j = k + 1; j < columns; j++)
        {
            V* other = Column<V>(j);
            double share = Dot(pivot, other, filled) * inverse;
            row[j] = share * row[k];

            // Nothing reads the right-hand side after the last column.
            nint changed = k + 2 < columns ? filled : 0;
            V factor = share;
            for (nint i = 0; i < changed; i++)
            {
                other[i] = V.MulSub(pivot[i], factor, other[i]);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Dot<V>(V* a, V* b, nint count)
        where V : unmanaged, IVec<V>
    {
        // Four sums hide the latency of an FMA.
        V s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        for (; count >= 4; count -= 4, a += 4, b += 4)
        {
            s0 = V.MulAdd(a[0], b[0], s0);
            s1 = V.MulAdd(a[1], b[1], s1);
            s2 = V.MulAdd(a[2], b[2], s2);
            s3 = V.MulAdd(a[3], b[3], s3);
        }

        for (; count > 0; count--)
        {
            s0 = V.MulAdd(*a++, *b++, s0);
        }

        return V.Sum(s0 + s1 + (s2 + s3));
    }
}
