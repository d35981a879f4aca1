namespace BlindIgt.Fast;

/// <summary>Fills a <see cref="LaneQr"/> with the rows of <see cref="LogRatioSystem"/>, for one set of counts in each lane.</summary>
internal sealed unsafe class LaneSystem(Arena arena, GameShape shape, int featureCount, LaneQr qr)
{
    private readonly double* _frequencies = arena.Take(shape.MostSlots * Simd.Lanes), _ownFrequencies = arena.Take(shape.MostSlots);
    private readonly double* _means = arena.Take(shape.MostSlots * Simd.Pad(featureCount) * Simd.Lanes), _square = arena.Take(Simd.Pad(featureCount) * Simd.Lanes);

    /// <summary>How many states of each lane were smoothed.</summary>
    public double* Smoothed { get; } = arena.Take(Simd.Lanes);

    /// <summary>
    /// If <paramref name="shared"/>, all lanes have the first game. Lanes past the counts repeat the last.
    /// Returns a bit for each lane that has both players' plays in every state.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public int Fill<V>(ReadOnlySpan<FeatureGame> games, bool shared, ReadOnlySpan<PlayCounts> counts, double pseudoCount) where V : unmanaged, IVec<V>
    {
        double** sources = stackalloc double*[V.Count];
        V pseudoCounts = default, smoothedStates = default;
        int complete = (1 << V.Count) - 1;
        for (int lane = 0; lane < V.Count; lane++)
        {
            ((double*)&pseudoCounts)[lane] = pseudoCount * counts[Math.Min(lane, counts.Length - 1)].InverseUnit;
        }

        var row = (V*)qr.Matrix;
        for (int s = 0; s < shape.States.Length; s++)
        {
            StateLayout state = shape.States[s];
            nint columnSlot = Simd.Pad(state.Rows);
            for (int lane = 0; lane < V.Count; lane++)
            {
                sources[lane] = counts[Math.Min(lane, counts.Length - 1)].Of(s);
            }

            Lanes.Interleave(sources, state.SlotCount, (V*)_frequencies);
            V smoothed = default;
            complete &= Normalise((V*)_frequencies, state.Rows, pseudoCounts, row + (featureCount * qr.Height), ref smoothed);
            complete &= Normalise((V*)_frequencies + columnSlot, state.Columns, pseudoCounts, row + (featureCount * qr.Height) + state.Rows - 1, ref smoothed);
            smoothedStates += smoothed & 1.0;
            if (shared)
            {
                AverageShared(games[0].Table.Of(state), row);
            }
            else
            {
                AverageEach(games, state, row);
            }

            row += state.Rows + state.Columns - 2;
        }

        smoothedStates.Store(Smoothed);
        return complete;
    }

    // Turns one player's counts into frequencies, as Frequencies.FromCounts does, and writes their log-ratios.
    [MethodImpl(AggressiveOptimization)]
    private static int Normalise<V>(V* counts, nint actions, V pseudoCount, V* logRatios, ref V smoothed) where V : unmanaged, IVec<V>
    {
        V total = *counts, least = total;
        for (nint a = 1; a < actions; a++)
        {
            total += counts[a];
            least = V.Min(least, counts[a]);
        }

        V whole = V.Less(total * Frequencies.Negligible, least), added = V.Select(whole, default, pseudoCount);
        smoothed = V.Select(whole, smoothed, V.Equal(total, total));
        V inverse = 1.0 / V.MulAdd(added, (double)actions, total), reference = VecMath.Log(*counts = (*counts + added) * inverse);
        for (nint a = 1; a < actions; a++)
        {
            logRatios[a - 1] = VecMath.Log(counts[a] = (counts[a] + added) * inverse) - reference;
        }

        return V.Bits(V.Less(Frequencies.Negligible, total));
    }

    // One game: each feature value is broadcast across the lanes.
    [MethodImpl(AggressiveOptimization)]
    private void AverageShared<V>(in Tensor features, V* row) where V : unmanaged, IVec<V>
    {
        nint m = features.Rows, n = features.Columns, cell = features.CellStride, d = featureCount;
        V* frequencies = (V*)_frequencies, means = (V*)_means;
        for (nint k = 0; k < d; k++, row += qr.Height)
        {
            Contraction.BothInLanes(features.Values + k, m, n, cell, frequencies, frequencies + Simd.Pad((int)m), means, means + m);
            V first = means[0];
            for (nint a = 1; a < m; a++)
            {
                row[a - 1] = means[a] - first;
            }

            first = means[m];
            for (nint b = 1; b < n; b++)
            {
                row[m + b - 2] = first - means[m + b];
            }
        }
    }

    // A game for each lane: averaging each in its own layout and interleaving the means moves far less than interleaving the features.
    [MethodImpl(AggressiveOptimization)]
    private void AverageEach<V>(ReadOnlySpan<FeatureGame> games, in StateLayout state, V* row) where V : unmanaged, IVec<V>
    {
        nint width = Simd.Pad(featureCount), m = state.Rows, n = state.Columns, slots = state.SlotCount, height = qr.Height;
        double** sources = stackalloc double*[V.Count];
        for (int lane = 0; lane < V.Count; lane++)
        {
            sources[lane] = _means + (Math.Min(lane, games.Length - 1) * slots * width);
            if (lane < games.Length)
            {
                Lanes.Extract(_frequencies + lane, new Span<double>(_ownFrequencies, (int)slots));
                Contraction.Both<V>(games[lane].Table.Of(state), _ownFrequencies, _ownFrequencies + Simd.Pad(state.Rows), sources[lane], sources[lane] + (m * width), width);
            }
        }

        V* square = (V*)_square, first = stackalloc V[V.Count];
        for (nint c = 0; c < width; c += V.Count)
        {
            for (nint i = 0; i < m + n; i++)
            {
                V.Transpose(sources, (i * width) + c, i == 0 || i == m ? first : square);
                V sign = i < m ? 1.0 : -1.0;
                for (nint k = 0; i != 0 && i != m && k < Math.Min(V.Count, featureCount - c); k++)
                {
                    row[((c + k) * height) + i - (i < m ? 1 : 2)] = (square[k] - first[k]) * sign;
                }
            }
        }
    }
}
