using System.Runtime.Intrinsics.X86;

namespace BlindIgt.Fast;

/// <summary>An m x n table of feature vectors, row by row. A vector may be read past its end, into its neighbour.</summary>
internal readonly unsafe struct Tensor(double* values, int rows, int columns, int cellStride)
{
    public readonly double* Values = values;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int CellStride = cellStride;
}

/// <summary>Weighted sums of a <see cref="Tensor"/> along its axes.</summary>
internal static unsafe class Contraction
{
    // Rows taken at a time: five sums hide the latency of an FMA, and with their weights still fit sixteen registers.
    private const int Band = 5;

    // Values of one row that are finished before moving on, so that a band's share stays in the first-level cache.
    private const int TileValues = 256;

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
        nint tile = rowLength <= TileValues ? n : Math.Max(4, TileValues / cell);
        Rows.Fill<V>(0, columnMeans, n * width);
        Rows.Fill<V>(0, rowMeans, m * width);
        for (nint a = 0; a < m; a += Band)
        {
            for (nint b = 0; b < n; b += tile)
            {
                nint length = Math.Min(tile, n - b);
                double* corner = tensor.Values + (a * rowLength) + (b * cell);
                for (nint k = 0; k < width; k += V.Count)
                {
                    double* rowSums = rowMeans + (a * width) + k, columnSums = columnMeans + (b * width) + k;
                    if (m - a >= Band)
                    {
                        AddBand<V>(corner + k, rowLength, cell, length, rowWeights + a, columnWeights + b, rowSums, columnSums, width, tile < n);
                        continue;
                    }

                    for (nint i = 0; i < m - a; i++)
                    {
                        AddRow<V>(corner + (i * rowLength) + k, cell, length, rowWeights[a + i], columnWeights + b, rowSums + (i * width), columnSums, width);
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

    [MethodImpl(AggressiveOptimization)]
    private static void AddBand<V>(double* cells, nint rowLength, nint cell, nint length, double* rowWeights, double* columnWeights,
        double* rowSums, double* columnSums, nint width, bool streaming) where V : unmanaged, IVec<V>
    {
        V w0 = rowWeights[0], w1 = rowWeights[1], w2 = rowWeights[2], w3 = rowWeights[3], w4 = rowWeights[4];
        V s0 = V.Load(rowSums), s1 = V.Load(rowSums + width), s2 = V.Load(rowSums + (2 * width));
        V s3 = V.Load(rowSums + (3 * width)), s4 = V.Load(rowSums + (4 * width));
        nint ahead = length * cell;
        for (double* end = columnWeights + length; columnWeights < end; columnWeights++, cells += cell, columnSums += width)
        {
            double* third = cells + (2 * rowLength);
            if (Sse.IsSupported && streaming)
            {
                // A tile is read with a stride, which the hardware does not follow, so ask for the next one.
                Sse.Prefetch0(cells + ahead);
                Sse.Prefetch0(cells + rowLength + ahead);
                Sse.Prefetch0(third + ahead);
                Sse.Prefetch0(third + rowLength + ahead);
                Sse.Prefetch0(third + (2 * rowLength) + ahead);
            }

            V weight = *columnWeights, sum = V.Load(columnSums), x = V.Load(cells);
            s0 = V.MulAdd(x, weight, s0);
            sum = V.MulAdd(x, w0, sum);
            x = V.Load(cells + rowLength);
            s1 = V.MulAdd(x, weight, s1);
            sum = V.MulAdd(x, w1, sum);
            x = V.Load(third);
            s2 = V.MulAdd(x, weight, s2);
            sum = V.MulAdd(x, w2, sum);
            x = V.Load(third + rowLength);
            s3 = V.MulAdd(x, weight, s3);
            sum = V.MulAdd(x, w3, sum);
            x = V.Load(third + (2 * rowLength));
            s4 = V.MulAdd(x, weight, s4);
            V.MulAdd(x, w4, sum).Store(columnSums);
        }

        s0.Store(rowSums);
        s1.Store(rowSums + width);
        s2.Store(rowSums + (2 * width));
        s3.Store(rowSums + (3 * width));
        s4.Store(rowSums + (4 * width));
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

    /// <summary>The same two sums for one feature, whose values are <paramref name="cell"/> apart, with different weights in each lane.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void BothInLanes<V>(double* values, nint m, nint n, nint cell, V* rowWeights, V* columnWeights, V* rowMeans, V* columnMeans)
        where V : unmanaged, IVec<V>
    {
        nint rowLength = n * cell, a = 0;
        for (; a + Band <= m; a += Band)
        {
            V w0 = rowWeights[a], w1 = rowWeights[a + 1], w2 = rowWeights[a + 2], w3 = rowWeights[a + 3], w4 = rowWeights[a + 4];
            V s0 = default, s1 = default, s2 = default, s3 = default, s4 = default;
            double* cells = values + (a * rowLength), third = cells + (2 * rowLength);
            for (nint b = 0; b < n; b++, cells += cell, third += cell)
            {
                V weight = columnWeights[b], x0 = cells[0], x1 = cells[rowLength], x2 = third[0], x3 = third[rowLength], x4 = third[2 * rowLength];
                s0 = V.MulAdd(x0, weight, s0);
                s1 = V.MulAdd(x1, weight, s1);
                s2 = V.MulAdd(x2, weight, s2);
                s3 = V.MulAdd(x3, weight, s3);
                s4 = V.MulAdd(x4, weight, s4);
                V sum = V.MulAdd(x4, w4, V.MulAdd(x3, w3, V.MulAdd(x2, w2, V.MulAdd(x1, w1, x0 * w0))));
                columnMeans[b] = a == 0 ? sum : sum + columnMeans[b];
            }

            rowMeans[a] = s0;
            rowMeans[a + 1] = s1;
            rowMeans[a + 2] = s2;
            rowMeans[a + 3] = s3;
            rowMeans[a + 4] = s4;
        }

        for (; a < m; a++)
        {
            V sum = default;
            for (nint b = 0; b < n; b++)
            {
                V x = values[(a * rowLength) + (b * cell)];
                sum = V.MulAdd(x, columnWeights[b], sum);
                columnMeans[b] = V.MulAdd(x, rowWeights[a], a == 0 ? default : columnMeans[b]);
            }

            rowMeans[a] = sum;
        }
    }
}
