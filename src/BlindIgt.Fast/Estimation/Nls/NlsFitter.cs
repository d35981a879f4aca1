namespace BlindIgt.Fast;

/// <summary>Regresses the observed log-ratios on the expected features.</summary>
internal class NlsFitter : Fitter
{
    /// <summary>A fitted log-ratio below this is rounding: play is uniform, or lies wholly outside what the features explain.</summary>
    public const double LeastSignal = 1e-13;

    private const int MaxFillRounds = 50;

    // A round of filling in that moves beta by less than this share has settled.
    private const double SettledChange = 1e-11;

    private readonly LinearGame _game;
    private readonly LogRatioSystem _system;
    private readonly RankCheck _rankCheck;
    private readonly LaneRegression? _lanes;
    private readonly ObservedPlay _observed;
    private readonly Sample _sample;
    private readonly Policies _equilibrium;
    private readonly Block _point;
    private readonly Block _change;

    public NlsFitter(Arena arena, Model model)
        : base(arena, model)
    {
        _game = model.CreateLinearGame(arena);
        _system = new LogRatioSystem(arena, model, _game);
        _rankCheck = new RankCheck(Workspace, _game, _system);
        _lanes = LaneRegression.For(arena, model);
        _observed = new ObservedPlay(arena, model.Shape);
        _sample = new Sample(arena, model.Shape);
        _equilibrium = model.CreatePolicies(arena);
        _point = arena.Take(model.Parameters);
        _change = arena.Take(model.Count);
    }

    protected LinearGame Game => _game;

    protected LogRatioSystem System => _system;

    protected ObservedPlay Observed => _observed;

    public override Fitter For(Arena otherArena, Model other) => new NlsFitter(otherArena, other);

    [MethodImpl(AggressiveOptimization)]
    public override void Fit(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate)
    {
        bool solved = true;
        if (_lanes is not null)
        {
            _system.Begin();
            (estimate.SmoothedStates, estimate.SkippedStates) = _lanes.Fill(counts, settings.PseudoCount, _system);
            _system.Solve(_game.Noise, estimate.Beta);
        }
        else
        {
            (estimate.SmoothedStates, estimate.SkippedStates) = _observed.Read(counts, settings.PseudoCount);
            solved = Regress(scale, estimate);
        }

        estimate.NullSpace.CopyFrom(_system.NullSpace);
        bool hasSignal = _system.SquaredSignal > LeastSignal * LeastSignal * _system.Triangle.RowCount;
        if (estimate.SkippedStates > 0 || !Model.Table.IsUnbalanced || _game.HasConstant || Model.Game.IsGeneralSum)
        {
            solved &= JudgeRankAtEquilibrium(counts, estimate);
        }

        estimate.Outcome = hasSignal ? Status.Ok : Status.NoSignal;
        if (!solved)
        {
            estimate.Outcome = Status.NotConverged;
        }
    }

    public override bool Solve(ReadOnlySpan<double> point, Policies equilibrium) =>
        Workspace.SolveNear(point, _sample, equilibrium);

    public override bool FindValues(ReadOnlySpan<double> beta, in Block values)
    {
        _lanes?.Unpack(_observed);
        return FillInPolicies(beta) & Workspace.Evaluate(beta, _observed.Policies, values);
    }

    /// <summary>Writes beta for the observed play. Returns whether it could.</summary>
    protected virtual bool Regress(in Scale scale, Estimate estimate) =>
        _game.HasConstant ? RegressThroughValues(estimate) : Regress(estimate.Beta);

    [MethodImpl(AggressiveInlining)]
    private bool Regress(Span<double> beta)
    {
        _system.Begin();
        StateLayout[] states = Model.Shape.States;
        for (int s = 0; s < states.Length; s++)
        {
            if (_observed.IsComplete[s])
            {
                _system.Add(_game, states[s], _observed.Policies);
            }
        }

        _system.Solve(_game.Noise, beta);
        return true;
    }

    // V needs a policy in every state. One without plays gets the equilibrium of its own Q, which depends on beta, so
    // the two are settled in turns. A policy's error reaches V only squared, so few rounds are needed.
    private bool RegressThroughValues(Estimate estimate)
    {
        for (int round = 0; round < MaxFillRounds && Workspace.Linearise(_observed.Policies, _game); round++)
        {
            Short.Copy(estimate.Beta, _change);
            Regress(estimate.Beta);
            Short.AddScaled(-1, estimate.Beta, _change);
            if (
                estimate.SkippedStates == 0
                || (round > 0 && VecMath.Norm(_change) <= SettledChange * VecMath.Norm(estimate.Beta))
            )
            {
                return true;
            }

            Model.Table.ToScaled(estimate.Beta, _point);
            FillInPolicies(_point);
        }

        return false;
    }

    private bool FillInPolicies(ReadOnlySpan<double> beta)
    {
        bool solved = true;
        for (int s = 0; s < _observed.IsComplete.Length; s++)
        {
            solved &= _observed.IsComplete[s] || Workspace.SolveAlone(_game, s, beta, _observed.Policies);
        }

        return solved;
    }

    // Only a game with a balanced direction pays for an equilibrium here.
    private bool JudgeRankAtEquilibrium(PlayCounts counts, Estimate estimate)
    {
        _sample.Load(counts, bothPlayersOnly: true);
        int balanced = _rankCheck.CountBalanced(_sample, _equilibrium);
        if (balanced == 0 && _sample.SkippedStates == 0 && !Model.LinksStates)
        {
            Model.Table.IsUnbalanced = true;
        }

        if (balanced <= estimate.NullSpace.Dimension)
        {
            return true;
        }

        Model.Table.ToScaled(estimate.Beta, _point);
        estimate.Players?.WriteTo(_point);
        return Solve(_point, _equilibrium)
            && _rankCheck.TryAddNullSpace(_sample, _equilibrium, prediction: null, estimate.NullSpace);
    }
}
