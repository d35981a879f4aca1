namespace BlindIgt.Fast;

/// <summary>Solves a game's small states side by side, from payoffs and into <see cref="Policies"/>.</summary>
internal sealed unsafe class LaneStages(Arena arena, LaneGroups groups)
{
    private readonly LaneGames _games = new(arena, groups.MostRows, groups.MostColumns);
    private readonly Block _cells = arena.TakeVectors(Simd.Pad(groups.MostRows * groups.MostColumns));
    private readonly Block _split = arena.TakeVectors(groups.MostRows * groups.MostColumns);
    private readonly Block _ratios = arena.TakeVectors(groups.MostRows + groups.MostColumns);
    private readonly Block _responses = arena.TakeVectors(groups.MostRows + groups.MostColumns);
    private readonly Block _logs = arena.TakeVectors(Simd.Pad(LaneGroups.MostActions));

    public LaneGroups Groups => groups;

    /// <summary>Returns a bit for each lane whose state was solved. The other states' policies are left as they were.</summary>
    /// <param name="group">Which states.</param>
    /// <param name="payoffs">Of every pair of the game.</param>
    /// <param name="temperature">Tau.</param>
    /// <param name="warm">Whether to start from the policies.</param>
    /// <param name="policies">Receives the strategies and the values.</param>
    /// <param name="pass">Takes in the size of the payoffs and the duality gap.</param>
    [MethodImpl(AggressiveInlining)]
    public int Solve<V>(
        in LaneGroup group,
        in Block payoffs,
        double temperature,
        bool warm,
        Policies policies,
        ref BellmanPass pass
    )
        where V : unmanaged, IVec<V> =>
        (group.Rows, group.Columns) switch
        {
            (2, 2) => Solve<V, TwoByTwo>(default, group, payoffs, temperature, warm, policies, ref pass),
            (3, 3) => Solve<V, ThreeByThree>(default, group, payoffs, temperature, warm, policies, ref pass),
            _ => Solve<V, AnyShape>(
                new(group.Rows, group.Columns),
                group,
                payoffs,
                temperature,
                warm,
                policies,
                ref pass
            ),
        };

    [MethodImpl(AggressiveOptimization)]
    private int Solve<V, S>(
        S shape,
        in LaneGroup group,
        in Block payoffs,
        double temperature,
        bool warm,
        Policies policies,
        ref BellmanPass pass
    )
        where V : unmanaged, IVec<V>
        where S : struct, ILaneShape
    {
        nint p = shape.LaterRows;
        nint q = shape.LaterColumns;
        V* cells = _cells.As<V>();
        V* split = _split.As<V>();
        V* ratios = _ratios.As<V>();
        V* chances = _games.Chances<V>();
        V* responses = _responses.As<V>();
        ReadOnlySpan<int> states = groups.States.AsSpan(group.First, V.Count);
        double** sources = stackalloc double*[V.Count];
        for (int lane = 0; lane < V.Count; lane++)
        {
            sources[lane] = payoffs + policies.Shape.States[states[lane]].FirstPair;
        }

        Lanes.InterleavePadded(sources, 0, group.Pairs, cells);
        LaneGames.Split(shape, cells, 1, split);
        V size = V.Abs(cells[0]);
        V inverse = 1 / temperature;
        for (nint i = 1; i < group.Pairs; i++)
        {
            size = V.Max(size, V.Abs(cells[i]));
            split[i - 1] *= inverse;
        }

        Rows.Fill<V>(0, _ratios, (p + q) * V.Count);
        if (warm)
        {
            for (int lane = 0; lane < V.Count; lane++)
            {
                sources[lane] = policies.Logs + policies.Shape.States[states[lane]].Slot;
            }

            ReadRatios(sources, 0, p, ratios);
            ReadRatios(sources, Simd.Pad(group.Rows), q, ratios + p);
        }

        V solved = _games.Solve(shape, split, ratios);
        LaneGames.Respond(shape, split, chances, chances + p, responses);
        for (nint i = 0; i < p + q; i++)
        {
            responses[i] -= ratios[i];
        }

        // The regularised value, in a form that an error in the strategies changes only to second order.
        V rowLog = VecMath.Log(_games.Total<V>(0));
        V columnLog = VecMath.Log(_games.Total<V>(1));
        V value = LaneGames.Add(rowLog - columnLog, responses, 1, chances, p);
        value =
            LaneGames.Add(value, ratios + p, 1, chances + p, q) - LaneGames.Add(default, split + p, 1, chances + p, q);
        value = V.MulAdd(value, temperature, cells[0]);
        V gap = Variance(responses, chances, p) + Variance(responses + p, chances + p, q);
        pass.Gap = Math.Max(pass.Gap, 0.5 * temperature * V.Largest(gap & solved));
        pass.Size = Math.Max(pass.Size, 2 * V.Largest(size));

        int done = V.Bits(solved);
        V firstRow = 1.0 / _games.Total<V>(0);
        V firstColumn = 1.0 / _games.Total<V>(1);
        for (int lane = 0; lane < group.Count; lane++)
        {
            if ((done & (1 << lane)) != 0)
            {
                ref readonly StateLayout state = ref policies.Shape.States[states[lane]];
                Write(
                    policies,
                    state.Slot,
                    lane,
                    Lanes.Get(firstRow, lane),
                    Lanes.Get(rowLog, lane),
                    ratios,
                    chances,
                    p
                );
                Write(
                    policies,
                    state.ColumnSlot,
                    lane,
                    Lanes.Get(firstColumn, lane),
                    Lanes.Get(columnLog, lane),
                    ratios + p,
                    chances + p,
                    q
                );
                policies.Values[states[lane]] = Lanes.Get(value, lane);
            }
        }

        return done;
    }

    [MethodImpl(AggressiveInlining)]
    private static V Variance<V>(V* values, V* chances, nint count)
        where V : unmanaged, IVec<V>
    {
        V mean = default;
        V square = default;
        for (nint i = 0; i < count; i++)
        {
            mean = V.MulAdd(chances[i], values[i], mean);
            square = V.MulAdd(chances[i] * values[i], values[i], square);
        }

        return V.MulSub(mean, mean, square);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Write<V>(
        Policies policies,
        int slot,
        int lane,
        double first,
        double logTotal,
        V* ratios,
        V* chances,
        nint later
    )
        where V : unmanaged, IVec<V>
    {
        policies.Probabilities[slot] = first;
        policies.Logs[slot] = -logTotal;
        for (nint i = 0; i < later; i++)
        {
            policies.Probabilities[slot + 1 + i] = ((double*)(chances + i))[lane];
            policies.Logs[slot + 1 + i] = ((double*)(ratios + i))[lane] - logTotal;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void ReadRatios<V>(double** logs, nint offset, nint later, V* ratios)
        where V : unmanaged, IVec<V>
    {
        V* own = _logs.As<V>();
        Lanes.InterleavePadded(logs, offset, later + 1, own);
        for (nint i = 0; i < later; i++)
        {
            ratios[i] = own[i + 1] - own[0];
        }
    }
}
