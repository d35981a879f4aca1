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

    /// <summary>Writes row k of the triangle, and takes column k out of the later ones. Call it for each k in turn.</summary>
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
            for (nint i = 0; i < filled; i++)
            {
                other[i] = V.MulSub(pivot[i], share, other[i]);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Dot<V>(V* a, V* b, nint count)
        where V : unmanaged, IVec<V>
    {
        V even = default;
        V odd = default;
        for (; count >= 2; count -= 2)
        {
            even = V.MulAdd(a[count - 1], b[count - 1], even);
            odd = V.MulAdd(a[count - 2], b[count - 2], odd);
        }

        return V.Sum(odd + (count == 0 ? even : V.MulAdd(*a, *b, even)));
    }
}
