namespace BlindIgt.Fast;

/// <summary>Weighted sums of a <see cref="Tensor"/> along its axes.</summary>
internal static unsafe class Contraction
{
    private const int FirstLevelValues = 4096;

    /// <summary>
    /// Writes sum_b columnWeights[b] T[a, b] to row a of <paramref name="rowMeans"/>, and sum_a rowWeights[a] T[a, b] to
    /// row b of <paramref name="columnMeans"/>. Both have rows of <paramref name="width"/> values, of which those past the
    /// features hold finite junk. The tensor is read once.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static void Both<V>(
        in Tensor tensor,
        double* rowWeights,
        double* columnWeights,
        double* rowMeans,
        double* columnMeans,
        nint width
    )
        where V : unmanaged, IVec<V>
    {
        // A band's sums must stay in registers. AVX-512 has 32 of them. With 16, fewer rows leave room to read
        // each cell in one go, which pays once the tensor has outgrown the first-level cache.
        if (V.Count == 8)
        {
            Bands.Sum<V, Band5, Band3>(tensor, rowWeights, columnWeights, rowMeans, columnMeans, width);
        }
        else if (width == V.Count || (long)tensor.Rows * tensor.Columns * tensor.CellStride <= FirstLevelValues)
        {
            Bands.Sum<V, Band5, Band1>(tensor, rowWeights, columnWeights, rowMeans, columnMeans, width);
        }
        else if (width <= 3 * V.Count)
        {
            Bands.Sum<V, Band3, Band3>(tensor, rowWeights, columnWeights, rowMeans, columnMeans, width);
        }
        else
        {
            Bands.Sum<V, Band2, Band5>(tensor, rowWeights, columnWeights, rowMeans, columnMeans, width);
        }
    }

    /// <summary>Writes T[a, b] . weights + offset for every cell. The weights are padded with zeros to <paramref name="width"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Weigh<V>(in Tensor tensor, double* weights, nint width, double offset, double* destination)
        where V : unmanaged, IVec<V>
    {
        nint stride = tensor.CellStride;
        nint left = tensor.Rows * tensor.Columns;
        double* cell = tensor.Values;
        tensor.PrefetchNext();

        // Short cells go a vector's worth at a time, which shares the work of adding across lanes.
        bool isShort = width <= 2 * V.Count;
        for (; isShort && left >= V.Count; left -= V.Count, cell += V.Count * stride, destination += V.Count)
        {
            V sums = V.Dots(cell, stride, V.Load(weights));
            if (width > V.Count)
            {
                sums += V.Dots(cell + V.Count, stride, V.Load(weights + V.Count));
            }

            (sums + offset).Store(destination);
        }

        for (; left > 0; left--, cell += stride)
        {
            *destination++ = Rows.Dot<V>(cell, weights, width) + offset;
        }
    }
}
