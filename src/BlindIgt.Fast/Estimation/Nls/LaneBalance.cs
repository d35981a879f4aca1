namespace BlindIgt.Fast;

/// <summary>
/// Proves, for one game in each lane, that no direction of beta leaves uniform play uniform. A few rows of X at uniform play
/// are enough for that, so a game that is new to the estimator costs little more than a known one.
/// </summary>
internal sealed unsafe class LaneBalance(Arena arena, GameShape shape, int count)
{
    // Far stricter than the full check, so that whatever is proven here would pass there too.
    private const double LeastSingularValue = 1e-3;

    private readonly int _rows = Math.Min(shape.LogRatioCount, count + 1);
    private readonly LaneQr _qr = new(arena, Math.Min(shape.LogRatioCount, count + 1), count);
    private readonly Block _means = arena.TakeVectors(Simd.Pad(count));
    private readonly Block _first = arena.TakeVectors(Simd.Pad(count));
    private readonly Block _later = arena.TakeVectors(Simd.Pad(count));

    /// <summary>Marks each game for which the proof goes through.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Mark<V>(ReadOnlySpan<FeatureGame> games)
        where V : unmanaged, IVec<V>
    {
        V* row = _qr.Matrix.As<V>();
        V* end = row + (_rows * (count + 1));
        for (int i = 0; row < end; i++)
        {
            StateLayout state = shape.States[i / 2];
            Average(games, state, i % 2, 0, _first.As<V>());
            for (int action = 1; action < state.ActionsOf(i % 2) && row < end; action++, row += count + 1)
            {
                Average(games, state, i % 2, action, _later.As<V>());
                for (int k = 0; k < count; k++)
                {
                    row[k] = _later.As<V>()[k] - _first.As<V>()[k];
                }

                row[count] = default;
            }
        }

        int proven = V.Bits(_qr.Solve(LeastSingularValue, _later.As<V>(), out V _));
        for (int lane = 0; lane < games.Length; lane++)
        {
            games[lane].Table.IsUnbalanced |= (proven & (1 << lane)) != 0;
        }
    }

    // Writes an action's features, averaged over the other player's actions.
    [MethodImpl(AggressiveOptimization)]
    private void Average<V>(ReadOnlySpan<FeatureGame> games, in StateLayout state, int player, int action, V* means)
        where V : unmanaged, IVec<V>
    {
        nint width = Simd.Pad(count);
        nint cell = games[0].Table.CellStride;
        nint step = player == 0 ? cell : state.Columns * cell;
        nint start = (state.FirstPair + (player == 0 ? action * state.Columns : action)) * cell;
        nint others = state.ActionsOf(1 - player);
        V share = 1.0 / others;
        double** sources = stackalloc double*[V.Count];
        for (int lane = 0; lane < V.Count; lane++)
        {
            double* cells = games[Math.Min(lane, games.Length - 1)].Table.Values + start;
            sources[lane] = _means + (lane * width);
            for (nint c = 0; c < width; c += V.Count)
            {
                V sum = default;
                for (nint other = 0; other < others; other++)
                {
                    sum += V.Load(cells + (other * step) + c);
                }

                (sum * share).Store(sources[lane] + c);
            }
        }

        Lanes.InterleavePadded(sources, 0, count, means);
    }
}
