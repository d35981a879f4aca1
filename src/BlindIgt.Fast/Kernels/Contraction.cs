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

/// <summary>Weighted sums of a <see cref="Tensor"/> along its axes.</summary>
internal static unsafe class Contraction
{
    private const int Band = IBand.Most;

    // Values of one row that are finished before moving on, so that a band's share stays in the first-level cache.
    private const int TileValues = 256;

    // How far ahead to prefetch along a row that is read straight through.
    private const int NearAhead = 32;

    /// <summary>
    /// Writes sum_b columnWeights[b] T[a, b] to row a of <paramref name="rowMeans"/>, and sum_a rowWeights[a] T[a, b] to
    /// row b of <paramref name="columnMeans"/>. Both have rows of <paramref name="width"/> values, of which those past the
    /// features hold finite junk. The tensor is read once.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Both<V>(in Tensor tensor, double* rowWeights, double* columnWeights, double* rowMeans, double* columnMeans, nint width)
        where V : unmanaged, IVec<V>
    {
        nint m = tensor.Rows, n = tensor.Columns, cell = tensor.CellStride, rowLength = n * cell;

        // Only AVX-512 has the registers for a band's sums over three vectors.
        nint group = V.Count == 8 ? 3 * V.Count : V.Count;
        nint tile = rowLength <= TileValues || width <= group ? n : Math.Max(4, TileValues / cell);
        nint ahead = !Tensor.IsLarge(m * rowLength) ? 0 : tile == n ? NearAhead : tile * cell;
        tensor.PrefetchNext();
        Rows.Fill<V>(0, columnMeans, n * width);
        Rows.Fill<V>(0, rowMeans, m * width);
        for (nint a = 0; a < m; a += Band)
        {
            for (nint b = 0; b < n; b += tile)
            {
                nint length = Math.Min(tile, n - b);
                for (nint k = 0; k < width; k += m - a < Band ? V.Count : group)
                {
                    double* cells = tensor.Values + (a * rowLength) + (b * cell) + k, rowSums = rowMeans + (a * width) + k, columnSums = columnMeans + (b * width) + k;
                    if (m - a < Band)
                    {
                        for (nint i = 0; i < m - a; i++)
                        {
                            AddRow<V>(cells + (i * rowLength), cell, length, rowWeights[a + i], columnWeights + b, rowSums + (i * width), columnSums, width);
                        }
                    }
                    else if (group == V.Count || width - k == V.Count)
                    {
                        AddBand<V, Band1>(cells, rowLength, cell, length, rowWeights + a, columnWeights + b, rowSums, columnSums, width, ahead);
                    }
                    else if (width - k == 2 * V.Count)
                    {
                        AddBand<V, Band2>(cells, rowLength, cell, length, rowWeights + a, columnWeights + b, rowSums, columnSums, width, ahead);
                    }
                    else
                    {
                        AddBand<V, Band3>(cells, rowLength, cell, length, rowWeights + a, columnWeights + b, rowSums, columnSums, width, ahead);
                    }
                }
            }
        }
    }

    /// <summary>Writes T[a, b] . weights + offset for every cell. The weights are padded with zeros to <paramref name="width"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Weigh<V>(in Tensor tensor, double* weights, nint width, double offset, double* destination) where V : unmanaged, IVec<V>
    {
        nint stride = tensor.CellStride, left = tensor.Rows * tensor.Columns;
        double* cell = tensor.Values;
        tensor.PrefetchNext();
        if (width == V.Count)
        {
            for (V weight = V.Load(weights); left >= V.Count; left -= V.Count, cell += V.Count * stride, destination += V.Count)
            {
                (V.Dots(cell, stride, weight) + offset).Store(destination);
            }
        }

        for (; left > 0; left--, cell += stride)
        {
            *destination++ = Rows.Dot<V>(cell, weights, width) + offset;
        }
    }

    /// <summary>Adds one cell to its row's sum and to its column's.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddCell<V>(V cell, V columnWeight, V rowWeight, ref V rowSum, ref V columnSum) where V : unmanaged, IVec<V>
    {
        rowSum = V.MulAdd(cell, columnWeight, rowSum);
        columnSum = V.MulAdd(cell, rowWeight, columnSum);
    }

    // Five rows, and B vectors of each cell.
    [MethodImpl(AggressiveOptimization)]
    private static void AddBand<V, B>(double* cells, nint rowLength, nint cell, nint length, double* rowWeights, double* columnWeights,
        double* rowSums, double* columnSums, nint width, nint ahead) where V : unmanaged, IVec<V> where B : IBand
    {
        Five<V> weights = new(rowWeights[0], rowWeights[1], rowWeights[2], rowWeights[3], rowWeights[4]), first = new(rowSums, width);
        Five<V> second = B.Size > 1 ? new(rowSums + V.Count, width) : default, third = B.Size > 2 ? new(rowSums + (2 * V.Count), width) : default;
        for (double* end = columnWeights + length; columnWeights < end; columnWeights++, cells += cell, columnSums += width)
        {
            V weight = *columnWeights;
            first.Add(cells, rowLength, ahead, weight, weights, columnSums);
            if (B.Size > 1) { second.Add(cells + V.Count, rowLength, ahead, weight, weights, columnSums + V.Count); }
            if (B.Size > 2) { third.Add(cells + (2 * V.Count), rowLength, ahead, weight, weights, columnSums + (2 * V.Count)); }
        }

        first.Store(rowSums, width);
        if (B.Size > 1) { second.Store(rowSums + V.Count, width); }
        if (B.Size > 2) { third.Store(rowSums + (2 * V.Count), width); }
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddRow<V>(double* cells, nint cell, nint length, V rowWeight, double* columnWeights, double* rowSum, double* columnSums, nint width)
        where V : unmanaged, IVec<V>
    {
        V sum = V.Load(rowSum);
        for (nint b = 0; b < length; b++, cells += cell, columnSums += width)
        {
            V x = V.Load(cells);
            sum = V.MulAdd(x, columnWeights[b], sum);
            V.MulAdd(x, rowWeight, V.Load(columnSums)).Store(columnSums);
        }

        sum.Store(rowSum);
    }

    // A vector for each row of a band. The compiler keeps them in registers.
    [method: MethodImpl(AggressiveInlining)]
    private struct Five<V>(V v0, V v1, V v2, V v3, V v4) where V : unmanaged, IVec<V>
    {
        private V _v0 = v0, _v1 = v1, _v2 = v2, _v3 = v3, _v4 = v4;

        [MethodImpl(AggressiveInlining)]
        public Five(double* rows, nint stride)
            : this(V.Load(rows), V.Load(rows + stride), V.Load(rows + (2 * stride)), V.Load(rows + (3 * stride)), V.Load(rows + (4 * stride)))
        {
        }

        [MethodImpl(AggressiveInlining)]
        public void Add(double* cells, nint rowLength, nint ahead, V columnWeight, in Five<V> rowWeights, double* columnSum)
        {
            double* third = cells + (2 * rowLength);
            if (ahead != 0)
            {
                // A tile is read with a stride, which the hardware does not follow, so ask for what comes next.
                Prefetch.Line(cells + ahead);
                Prefetch.Line(cells + rowLength + ahead);
                Prefetch.Line(third + ahead);
                Prefetch.Line(third + rowLength + ahead);
                Prefetch.Line(third + (2 * rowLength) + ahead);
            }

            V sum = V.Load(columnSum);
            AddCell(V.Load(cells), columnWeight, rowWeights._v0, ref _v0, ref sum);
            AddCell(V.Load(cells + rowLength), columnWeight, rowWeights._v1, ref _v1, ref sum);
            AddCell(V.Load(third), columnWeight, rowWeights._v2, ref _v2, ref sum);
            AddCell(V.Load(third + rowLength), columnWeight, rowWeights._v3, ref _v3, ref sum);
            AddCell(V.Load(third + (2 * rowLength)), columnWeight, rowWeights._v4, ref _v4, ref sum);
            sum.Store(columnSum);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(double* rows, nint stride)
        {
            _v0.Store(rows);
            _v1.Store(rows + stride);
            _v2.Store(rows + (2 * stride));
            _v3.Store(rows + (3 * stride));
            _v4.Store(rows + (4 * stride));
        }
    }
}
