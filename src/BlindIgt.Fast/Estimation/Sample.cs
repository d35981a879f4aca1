namespace BlindIgt.Fast;

/// <summary>A copy of the counts that a fit uses, by slot, with each player's total in each state.</summary>
internal sealed unsafe class Sample(Arena arena, GameShape shape)
{
    private readonly double* _totals = arena.Take(2L * shape.States.Length);

    public GameShape Shape => shape;

    public double* Counts { get; } = arena.Take(shape.SlotCount);

    /// <summary>Choices over both players and all states.</summary>
    public double Size { get; private set; }

    /// <summary>The frequencies that are free to vary: one fewer than the actions, for each player seen in each state.</summary>
    public int FreeFrequencies { get; private set; }

    /// <summary>False if every player's counts sum to about 1: they are then shares of a sample whose size was not given.</summary>
    public bool SizeIsKnown { get; private set; }

    public int SkippedStates { get; private set; }

    public double Total(int state, int player) => _totals[(2 * state) + player];

    public bool IsSeen(int state) => Total(state, 0) + Total(state, 1) > 0;

    public bool BothSeen(int state) => Total(state, 0) > 0 && Total(state, 1) > 0;

    /// <summary>Copies the counts. With <paramref name="bothPlayersOnly"/>, a state that lacks either player is emptied.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load<V>(PlayCounts counts, bool bothPlayersOnly)
        where V : unmanaged, IVec<V>
    {
        Size = 0;
        FreeFrequencies = 0;
        SizeIsKnown = false;
        SkippedStates = 0;
        for (int s = 0; s < shape.States.Length; s++)
        {
            StateLayout state = shape.States[s];
            Rows.Scale<V>(counts.Unit, counts.Of(s, state.Slot), Counts + state.Slot, state.SlotCount);
            for (int player = 0; player < 2; player++)
            {
                V sum = default;
                for (int i = 0; i < state.ActionsOf(player); i += V.Count)
                {
                    sum += V.Load(Counts + state.SlotOf(player) + i);
                }

                _totals[(2 * s) + player] = V.Sum(sum) > Frequencies.Negligible ? V.Sum(sum) : 0;
            }

            if (bothPlayersOnly ? !BothSeen(s) : !IsSeen(s))
            {
                Rows.Fill<V>(0, Counts + state.Slot, state.SlotCount);
                _totals[2 * s] = _totals[(2 * s) + 1] = 0;
                SkippedStates++;
            }

            for (int player = 0; player < 2; player++)
            {
                Size += Total(s, player);
                FreeFrequencies += Total(s, player) > 0 ? state.ActionsOf(player) - 1 : 0;

                // Published shares are rounded, so their sum is only near 1.
                SizeIsKnown |= Total(s, player) > 0 && Math.Abs(Total(s, player) - 1) > 0.02;
            }
        }

        GC.KeepAlive(counts);
    }

    /// <summary>The log-likelihood of the observed frequencies themselves, which no model can beat.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double SaturatedLogLikelihood<V>()
        where V : unmanaged, IVec<V>
    {
        V sum = default;
        for (int i = 0; i < 2 * shape.States.Length; i++)
        {
            StateLayout state = shape.States[i / 2];
            V inverse = _totals[i] > 0 ? 1 / _totals[i] : 0;
            for (int a = 0; a < state.ActionsOf(i % 2); a += V.Count)
            {
                V count = V.Load(Counts + state.SlotOf(i % 2) + a);
                sum = V.MulAdd(count, VecMath.Log(count * inverse), sum);
            }
        }

        return V.Sum(sum);
    }

    public double UniformLogLikelihood()
    {
        double sum = 0;
        for (int i = 0; i < 2 * shape.States.Length; i++)
        {
            sum -= _totals[i] * Math.Log(shape.States[i / 2].ActionsOf(i % 2));
        }

        return sum;
    }
}
