namespace BlindIgt.Fast;

/// <summary>
/// Each player has features of their own, and play is on the branch of equilibria that starts at uniform play. Where that meets a beta
/// more than once, it is the first point. With a single feature the whole branch is one line, and the plays choose among the points.
/// </summary>
internal sealed class GeneralSumModel(FeatureGame game, Anchor anchor) : PayoffModel(game, null, 0, anchor)
{
    // Where payoffs tie, the tracer can stall past a range / tau of about 1e5.
    public override double Radius => 2e4 / Math.Sqrt(Count);

    public override bool HasJumps => true;

    public override ModelWorkspace CreateWorkspace(Arena arena) => new GeneralSumWorkspace(arena, this);

    protected override Model Create(FeatureGame otherGame, Transitions? otherTransitions, Anchor otherAnchor) =>
        new GeneralSumModel(otherGame, otherAnchor);
}

/// <summary>Solves and differentiates a <see cref="GeneralSumModel"/>. It always starts from uniform play, since a warm start could be on another branch.</summary>
internal sealed class GeneralSumWorkspace(Arena arena, Model model) : ModelWorkspace(model)
{
    private readonly GeneralSumStages _stages = new(arena, model.Shape, model.Parameters);
    private readonly LinearGame _features = model.CreateLinearGame(arena);
    private readonly Block _payoffs = arena.Take(model.Game.PayoffCount);

    private BranchChoice OfLikelihood => Model.Count == 1 ? BranchChoice.Likeliest : BranchChoice.First;

    public override bool Linearise(Policies policies, LinearGame game) => true;

    public override bool Solve(ReadOnlySpan<double> beta, Policies equilibrium) =>
        Solve(beta, BranchChoice.First, sample: null, equilibrium);

    public override bool SolveFor(ReadOnlySpan<double> beta, Sample sample, Policies equilibrium) =>
        Solve(beta, OfLikelihood, sample, equilibrium);

    public override bool SolveNear(ReadOnlySpan<double> beta, Sample sample, Policies equilibrium) =>
        Solve(beta, BranchChoice.Nearest, sample, equilibrium);

    public override bool SolveAlone(LinearGame game, int s, ReadOnlySpan<double> beta, Policies policies)
    {
        Load(s, beta, policies.Tilt);
        return _stages.Solve(s, BranchChoice.First, sample: null, policies);
    }

    public override bool Evaluate(ReadOnlySpan<double> beta, Policies policies, in Block values)
    {
        FindValues(beta, policies);
        policies.Values.Span.CopyTo(values);
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    public override bool Predict(ReadOnlySpan<double> beta, Sample sample, Prediction? near, Prediction result)
    {
        Short.Copy(beta, result.Beta);
        result.Policies.Tilt = Model.TiltAt(beta);
        for (int s = 0; s < Model.Shape.States.Length; s++)
        {
            if (!sample.IsSeen(s))
            {
                continue;
            }

            Load(s, beta, result.Policies.Tilt);
            if (!_stages.Solve(s, OfLikelihood, sample, result.Policies))
            {
                return false;
            }

            StateLayout state = Model.Shape.States[s];
            Span<double> rows = result.Derivatives.Span[(state.Slot * Model.Width)..];
            _features.Slopes(state, result.Policies, beta, rows, Model.Width);
            _stages.Differentiate(s, result.Policies, rows, Model.Width, Model.Parameters);
        }

        return true;
    }

    public override int FindFolds(int s, int sign, Span<double> folds)
    {
        Load(s, [sign], Tilt.Even);
        BranchTracer tracer = _stages.Tracer;
        int count = 0;
        for (
            bool goesOn = tracer.Begin() && tracer.Game.Target > 0;
            goesOn && tracer.To < _stages.End && count < folds.Length;

        )
        {
            goesOn = tracer.Step(_stages.End);
            if (goesOn && tracer.HasFolded)
            {
                folds[count++] = tracer.To / tracer.Game.Target;
            }
        }

        return count;
    }

    // The level is left out, since a large one would cost digits and changes no strategy.
    private void Load(int s, ReadOnlySpan<double> beta, in Tilt tilt)
    {
        StateLayout state = Model.Shape.States[s];
        _features.Payoffs(state, beta, _payoffs.Span[state.FirstPair..], player: 0);
        _features.Payoffs(state, beta, _payoffs.Span[(Model.Shape.PairCount + state.FirstPair)..], player: 1);
        _stages.Load(s, _payoffs, 1, tilt);
    }

    private bool Solve(ReadOnlySpan<double> beta, BranchChoice choice, Sample? sample, Policies equilibrium)
    {
        bool solved = true;
        equilibrium.Tilt = Model.TiltAt(beta);
        for (int s = 0; s < Model.Shape.States.Length; s++)
        {
            Load(s, beta, equilibrium.Tilt);
            solved &= _stages.Solve(s, choice, sample, equilibrium);
        }

        FindValues(beta, equilibrium);
        return solved;
    }

    private void FindValues(ReadOnlySpan<double> beta, Policies policies)
    {
        Model.Table.AllPayoffs(beta, _payoffs);
        for (int s = 0; s < Model.Shape.States.Length; s++)
        {
            _stages.Value(s, _payoffs, policies);
        }
    }
}
