namespace BlindIgt.Fast;

/// <summary>The players' frequencies, as policies.</summary>
internal sealed unsafe class ObservedPlay(Arena arena, GameShape shape)
{
    /// <summary>A player who was not seen in a state is taken to play uniformly there.</summary>
    public Policies Policies { get; } = new(arena, shape);

    /// <summary>Whether both players were seen, for each state.</summary>
    public bool[] IsComplete { get; } = new bool[shape.States.Length];

    /// <summary>Reads the counts. A player who has a zero count gets the pseudo-count on every action.</summary>
    /// <returns>How many complete states were smoothed, and how many states are not complete.</returns>
    [MethodImpl(AggressiveInlining)]
    public (int Smoothed, int Skipped) Read(PlayCounts counts, double pseudoCount) =>
        Simd.Lanes switch
        {
            8 => Read<Vec512>(counts, pseudoCount * counts.InverseUnit),
            4 => Read<Vec256>(counts, pseudoCount * counts.InverseUnit),
            2 => Read<Vec128>(counts, pseudoCount * counts.InverseUnit),
            _ => Read<Vec64>(counts, pseudoCount * counts.InverseUnit),
        };

    [MethodImpl(AggressiveOptimization)]
    private (int Smoothed, int Skipped) Read<V>(PlayCounts counts, double added)
        where V : unmanaged, IVec<V>
    {
        int smoothedStates = 0;
        int skippedStates = 0;
        StateLayout[] states = shape.States;
        for (int s = 0; s < states.Length; s++)
        {
            ref readonly StateLayout state = ref states[s];
            double* own = counts.Storage + counts.Find(s);
            double* frequencies = Policies.Probabilities + state.Slot;
            double* logs = Policies.Logs + state.Slot;
            nint next = Simd.Pad(state.Rows);
            bool smoothed = false;
            bool hasRows = Frequencies.FromCounts<V>(own, state.Rows, added, frequencies, logs, ref smoothed);
            bool hasColumns = Frequencies.FromCounts<V>(
                own + next,
                state.Columns,
                added,
                frequencies + next,
                logs + next,
                ref smoothed
            );
            IsComplete[s] = hasRows && hasColumns;
            if (IsComplete[s])
            {
                smoothedStates += smoothed ? 1 : 0;
            }
            else
            {
                skippedStates++;
                FillIn(s, hasRows, hasColumns);
            }
        }

        GC.KeepAlive(counts);
        return (smoothedStates, skippedStates);
    }

    private void FillIn(int s, bool hasRows, bool hasColumns)
    {
        if (!hasRows)
        {
            Policies.MakeUniform(s, player: 0);
        }

        if (!hasColumns)
        {
            Policies.MakeUniform(s, player: 1);
        }
    }
}
