namespace BlindIgt.Fast;

/// <summary>Fills a <see cref="LaneQr"/> with the rows of <see cref="LogRatioSystem"/>, for one set of counts in each lane.</summary>
internal sealed unsafe class LaneSystem(Arena arena, GameShape shape, int featureCount, FeatureTable shared, LaneQr qr)
{
    private readonly double* _frequencies = arena.Take(shape.MostSlots * Simd.Lanes);
    private readonly double* _ownFrequencies = arena.Take(shape.MostSlots);
    private readonly double* _means = arena.Take(shape.MostSlots * Simd.Pad(featureCount) * Simd.Lanes);
    private readonly double* _square = arena.Take(Simd.Pad(featureCount) * Simd.Lanes);
    private readonly double* _interactions = arena.Take((long)shape.PairCount * shared.CellStride);
    private readonly double** _sources = (double**)arena.Take(Simd.Lanes);
    private long _splitVersion = -1;

    /// <summary>How many states of each lane were smoothed.</summary>
    public int* Smoothed { get; } = (int*)arena.Take(Simd.Lanes);

    /// <summary>
    /// With no <paramref name="games"/>, all lanes have the shared one. Lanes past the counts repeat the first.
    /// Returns a bit for each lane that has both players' plays in every state.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public int Fill<V>(ReadOnlySpan<FeatureGame> games, ReadOnlySpan<PlayCounts> counts, double pseudoCount)
        where V : unmanaged, IVec<V>
    {
        if (games.IsEmpty && _splitVersion != shared.Version)
        {
            SplitShared();
        }

        int complete = (1 << V.Count) - 1;
        nint stride = featureCount + 1;
        V* row = (V*)qr.Matrix;
        V* frequencies = (V*)_frequencies;
        default(V).Store((double*)Smoothed);
        StateLayout[] states = shape.States;
        for (int s = 0; s < states.Length; s++)
        {
            ref readonly StateLayout state = ref states[s];
            for (int lane = 0; lane < V.Count; lane++)
            {
                _sources[lane] = lane < counts.Length ? counts[lane].Of(s, state.Slot) : _sources[0];
            }

            Lanes.Interleave(_sources, state.SlotCount, frequencies);
            int smoothed = 0;
            complete &= Normalise(frequencies, state.Rows, counts, pseudoCount, row + featureCount, ref smoothed);
            complete &= Normalise(
                frequencies + Simd.Pad(state.Rows),
                state.Columns,
                counts,
                pseudoCount,
                row + featureCount + ((state.Rows - 1) * stride),
                ref smoothed
            );
            for (int lane = 0; smoothed >> lane != 0; lane++)
            {
                Smoothed[lane] += (smoothed >> lane) & 1;
            }

            if (games.IsEmpty)
            {
                AverageShared(state, row);
            }
            else
            {
                AverageEach(games, state, row);
            }

            row += (state.Rows + state.Columns - 2) * stride;
        }

        // In one loop the logarithms overlap, and none waits for a total.
        for (V* ratio = (V*)qr.Matrix + featureCount; ratio < row; ratio += stride)
        {
            *ratio = VecMath.Log(*ratio);
        }

        return complete;
    }

    // Turns one player's counts into frequencies, as Frequencies.FromCounts does, and writes their ratios to the first.
    [MethodImpl(AggressiveOptimization)]
    private int Normalise<V>(
        V* counts,
        nint actions,
        ReadOnlySpan<PlayCounts> samples,
        double pseudoCount,
        V* ratios,
        ref int smoothed
    )
        where V : unmanaged, IVec<V>
    {
        V total = *counts;
        V least = total;
        for (nint a = 1; a < actions; a++)
        {
            total += counts[a];
            least = V.Min(least, counts[a]);
        }

        int seen = V.Bits(V.Less(Frequencies.Negligible, total));
        int withZeros = ~V.Bits(V.Less(total * Frequencies.Negligible, least)) & ((1 << V.Count) - 1);
        for (int lane = 0; withZeros >> lane != 0 && lane < samples.Length; lane++)
        {
            V added = V.Equal(V.Indices, lane) & (((withZeros >> lane) & 1) * pseudoCount * samples[lane].InverseUnit);
            total = V.MulAdd(added, (double)actions, total);
            for (nint a = 0; a < actions; a++)
            {
                counts[a] += added;
            }
        }

        smoothed |= withZeros;
        V inverse = 1.0 / total;
        V inverseFirst = 1.0 / *counts;
        *counts *= inverse;
        for (nint a = 1, stride = featureCount + 1; a < actions; a++, ratios += stride)
        {
            *ratios = counts[a] * inverseFirst;
            counts[a] *= inverse;
        }

        return seen;
    }

    // One game: each feature value is broadcast across the lanes.
    [MethodImpl(AggressiveInlining)]
    private void AverageShared<V>(in StateLayout state, V* row)
        where V : unmanaged, IVec<V>
    {
        for (nint k = 0; k < featureCount; k++)
        {
            var split = new Tensor(
                _interactions + ((long)state.FirstPair * shared.CellStride) + k,
                state.Rows,
                state.Columns,
                shared.CellStride
            );
            Interactions.Differences(
                split,
                (V*)_frequencies,
                (V*)_frequencies + Simd.Pad(state.Rows),
                row + k,
                featureCount + 1
            );
        }
    }

    private void SplitShared()
    {
        foreach (StateLayout state in shape.States)
        {
            Interactions.Split(shared.Of(state), _interactions + ((long)state.FirstPair * shared.CellStride));
        }

        _splitVersion = shared.Version;
    }

    // A game for each lane: averaging each in its own layout and interleaving the means moves far less than interleaving the features.
    [MethodImpl(AggressiveOptimization)]
    private void AverageEach<V>(ReadOnlySpan<FeatureGame> games, in StateLayout state, V* row)
        where V : unmanaged, IVec<V>
    {
        nint width = Simd.Pad(featureCount);
        nint m = state.Rows;
        nint n = state.Columns;
        nint slots = state.SlotCount;
        nint stride = featureCount + 1;
        double** sources = _sources;
        for (int lane = 0; lane < V.Count; lane++)
        {
            sources[lane] = _means + (Math.Min(lane, games.Length - 1) * slots * width);
            if (lane < games.Length)
            {
                Lanes.Extract(_frequencies + lane, new Span<double>(_ownFrequencies, (int)slots));
                Contraction.Both<V>(
                    games[lane].Table.Of(state),
                    _ownFrequencies,
                    _ownFrequencies + Simd.Pad(state.Rows),
                    sources[lane],
                    sources[lane] + (m * width),
                    width
                );
            }
        }

        V* square = (V*)_square;
        V* first = stackalloc V[V.Count];
        for (nint c = 0; c < width; c += V.Count)
        {
            for (nint i = 0; i < m + n; i++)
            {
                V.Transpose(sources, (i * width) + c, i == 0 || i == m ? first : square);
                for (nint k = 0; i != 0 && i != m && k < Math.Min(V.Count, featureCount - c); k++)
                {
                    row[((i - (i < m ? 1 : 2)) * stride) + c + k] = (square[k] - first[k]) * (i < m ? 1.0 : -1.0);
                }
            }
        }
    }
}
