namespace BlindIgt.Fast;

/// <summary>Fills a <see cref="LaneQr"/> with the rows of <see cref="LogRatioSystem"/>, for one set of counts in each lane.</summary>
internal sealed unsafe class LaneSystem(Arena arena, GameShape shape, int featureCount, FeatureTable shared, LaneQr qr)
{
    private readonly Block _frequencies = arena.Take(shape.MostSlots * Simd.Lanes);
    private readonly Block _ownFrequencies = arena.Take(shape.MostSlots);
    private readonly Block _means = arena.Take(shape.MostSlots * Simd.Pad(featureCount) * Simd.Lanes);
    private readonly Block _square = arena.Take(Simd.Pad(featureCount) * Simd.Lanes);
    private readonly Block _interactions = arena.Take((long)shape.PairCount * shared.CellStride);
    private readonly Block _smoothed = arena.TakeVectors(1);
    private long _splitVersion = -1;

    /// <summary>How many states of a lane were smoothed.</summary>
    public int Smoothed(int lane) => (int)_smoothed[lane];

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

        nint stride = featureCount + 1;
        V* row = qr.Matrix.As<V>();
        V* frequencies = _frequencies.As<V>();
        double** sources = stackalloc double*[V.Count];
        V added = default;
        for (int lane = 0; lane < counts.Length; lane++)
        {
            ((double*)&added)[lane] = pseudoCount * counts[lane].InverseUnit;
        }

        int complete = (1 << V.Count) - 1;
        V smoothedStates = default;
        StateLayout[] states = shape.States;
        for (int s = 0; s < states.Length; s++)
        {
            ref readonly StateLayout state = ref states[s];
            for (int lane = 0; lane < V.Count; lane++)
            {
                sources[lane] = lane < counts.Length ? counts[lane].Storage + counts[lane].Find(s) : sources[0];
            }

            Lanes.Interleave(sources, state.SlotCount, frequencies);
            V smoothed = default;
            V* ratios = row + featureCount;
            complete &= V.Bits(Frequencies.InLanes(frequencies, state.Rows, added, ratios, stride, ref smoothed));
            ratios += (state.Rows - 1) * stride;
            complete &= V.Bits(
                Frequencies.InLanes(
                    frequencies + Simd.Pad(state.Rows),
                    state.Columns,
                    added,
                    ratios,
                    stride,
                    ref smoothed
                )
            );
            smoothedStates += smoothed & 1.0;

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
        for (V* ratio = qr.Matrix.As<V>() + featureCount; ratio < row; ratio += stride)
        {
            *ratio = VecMath.Log(*ratio);
        }

        smoothedStates.Store(_smoothed);
        return complete;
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
                _frequencies.As<V>(),
                _frequencies.As<V>() + Simd.Pad(state.Rows),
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
        double** sources = stackalloc double*[V.Count];
        for (int lane = 0; lane < V.Count; lane++)
        {
            sources[lane] = _means + (Math.Min(lane, games.Length - 1) * slots * width);
            if (lane < games.Length)
            {
                Lanes.Extract(_frequencies + lane, _ownFrequencies.Slice(0, (int)slots));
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

        V* square = _square.As<V>();
        V* first = stackalloc V[V.Count];
        for (nint c = 0; c < width; c += V.Count)
        {
            nint features = Math.Min(V.Count, featureCount - c);
            V* next = row + c;
            for (nint i = 0; i < m + n; i++)
            {
                bool isFirstAction = i == 0 || i == m;
                V.Transpose(sources, (i * width) + c, isFirstAction ? first : square);
                if (isFirstAction)
                {
                    continue;
                }

                V sign = i < m ? 1.0 : -1.0;
                for (nint k = 0; k < features; k++)
                {
                    next[k] = (square[k] - first[k]) * sign;
                }

                next += stride;
            }
        }
    }
}
