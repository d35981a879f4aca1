namespace BlindIgt.Fast;

/// <summary>An m x n table of feature vectors, row by row. A vector may be read past its end, into its neighbour.</summary>
internal readonly unsafe struct Tensor(double* values, int rows, int columns, int cellStride, bool streams = false)
{
    public readonly double* Values = values;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int CellStride = cellStride;

    /// <summary>Whether this is part of more values than the second-level cache holds, so that prefetching pays.</summary>
    public readonly bool Streams = streams;

    public static bool IsLarge(long values) => values > 65_536;

    /// <summary>Asks for the memory that follows, where the next states' tables are.</summary>
    [MethodImpl(AggressiveInlining)]
    public void PrefetchNext() => Prefetch.Beyond(Values, Streams ? Rows * Columns * CellStride : 0);
}
