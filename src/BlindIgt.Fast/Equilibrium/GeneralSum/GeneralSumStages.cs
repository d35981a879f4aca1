namespace BlindIgt.Fast;

/// <summary>Which of a general-sum game's equilibria to take. Without plays to go by, each is the first.</summary>
internal enum BranchChoice
{
    /// <summary>The first point at which the branch from uniform play meets the game's lambda.</summary>
    First,

    /// <summary>Of all such points, the one under which the plays are likeliest.</summary>
    Likeliest,

    /// <summary>One near the plays, on any branch, or the first if there is none.</summary>
    Nearest,
}

/// <summary>
/// Solves the states of a general-sum game, one at a time. A span of payoffs has the row player's for every pair of actions, and
/// then the column player's.
/// </summary>
internal sealed unsafe class GeneralSumStages(Arena arena, GameShape shape, int mostPushes = 0)
{
    // To meet a lambda again, the branch is followed to this range / tau, or to this many times that lambda if that is further.
    private const double Horizon = 1e4;
    private const double LeastLookAhead = 4;

    // Added to each count for a start only, where a zero count must have a logarithm.
    private const double StartPseudoCount = 0.5;

    public BranchTracer Tracer { get; } = new(arena, shape, mostPushes);

    /// <summary>The tracer's lambda up to which a branch counts as a whole.</summary>
    public double End => Math.Max(Horizon, LeastLookAhead * Tracer.Game.Target);

    public void Load(int s, ReadOnlySpan<double> payoffs, double temperature, in Tilt tilt)
    {
        StateLayout state = shape.States[s];
        Tracer.Game.Load(
            payoffs[state.FirstPair..],
            payoffs[(shape.PairCount + state.FirstPair)..],
            state,
            temperature,
            tilt
        );
    }

    /// <summary>Solves the loaded state. Returns whether it could.</summary>
    public bool Solve(int s, BranchChoice choice, Sample? sample, Policies policies) =>
        choice switch
        {
            BranchChoice.Likeliest when sample?.IsSeen(s) == true => SolveLikeliest(s, sample, policies),
            BranchChoice.Nearest when sample?.BothSeen(s) == true => SolveNearest(s, sample, policies),
            _ => SolveFirst(s, policies),
        };

    /// <summary>Turns pushes on the loaded state's gains into the moves of its log-probabilities, in place: a row of <paramref name="width"/> for each slot.</summary>
    public void Differentiate(int s, Policies equilibrium, Span<double> rows, int width, int count)
    {
        StateLayout state = shape.States[s];
        equilibrium.Logs.Slice(state.Slot, state.SlotCount).CopyTo(Tracer.Found.Logs);
        equilibrium.Probabilities.Slice(state.Slot, state.SlotCount).CopyTo(Tracer.Found.Probabilities);
        fixed (double* start = rows[..(state.SlotCount * width)])
        {
            Tracer.Differentiate(start, width, count);
        }
    }

    /// <summary>Copies the point that the tracer last found into a state's policies.</summary>
    public void Keep(int s, Policies policies)
    {
        StateLayout state = shape.States[s];
        Tracer.Found.Logs.Slice(0, state.SlotCount).CopyTo(policies.Logs.Span[state.Slot..]);
        Tracer.Found.Probabilities.Slice(0, state.SlotCount).CopyTo(policies.Probabilities.Span[state.Slot..]);
    }

    /// <summary>Fills in each player's expected payoff in a state.</summary>
    public void Value(int s, ReadOnlySpan<double> payoffs, Policies policies)
    {
        StateLayout state = shape.States[s];
        double ofRow = 0;
        double ofColumn = 0;
        for (int a = 0, pair = state.FirstPair; a < state.Rows; a++, pair += state.Columns)
        {
            ofRow += policies.Probabilities[state.Slot + a] * Short.Dot(policies.Of(s, 1), payoffs[pair..]);
            ofColumn +=
                policies.Probabilities[state.Slot + a]
                * Short.Dot(policies.Of(s, 1), payoffs[(shape.PairCount + pair)..]);
        }

        policies.Values[s] = ofRow;
        policies.ColumnValues[s] = ofColumn;
    }

    private bool SolveFirst(int s, Policies policies)
    {
        bool found = Tracer.FindFirst();
        Keep(s, policies);
        return found;
    }

    private bool SolveLikeliest(int s, Sample sample, Policies policies)
    {
        if (!SolveFirst(s, policies))
        {
            return false;
        }

        double target = Tracer.Game.Target;
        double best = LogLikelihood(s, sample);
        while (target > 0 && Tracer.To < End && Tracer.Step(End))
        {
            if (Tracer.Crosses(target) && Tracer.Land(target) && LogLikelihood(s, sample) > best)
            {
                best = LogLikelihood(s, sample);
                Keep(s, policies);
            }
        }

        return true;
    }

    private bool SolveNearest(int s, Sample sample, Policies policies)
    {
        Tracer.Game.Bias.Span.CopyTo(Tracer.Found.Logs);
        for (int player = 0; player < 2; player++)
        {
            Span<double> logs = Tracer.Game.Layout.Of(Tracer.Found.Logs, player);
            ReadOnlySpan<double> counts = sample.CountsOf(s, player);
            for (int a = 0; a < logs.Length; a++)
            {
                logs[a] = Math.Log(
                    counts[a] > 0 ? counts[a] : StartPseudoCount * Math.Min(1, sample.Total(s, player) / logs.Length)
                );
            }
        }

        if (!Tracer.FindNear())
        {
            return SolveFirst(s, policies);
        }

        Keep(s, policies);
        return true;
    }

    private double LogLikelihood(int s, Sample sample) =>
        Short.Dot(sample.Counts.Slice(shape.States[s].Slot, shape.States[s].SlotCount), Tracer.Found.Logs);
}
