namespace BlindIgt.Fast;

/// <summary>
/// Maximum likelihood with a temperature for each player. It fits one temperature, searches from there with the ratio at its
/// best for each beta, and then asks of each player whether an end of the range does as well.
/// </summary>
internal sealed class SeparateMleFitter : Fitter
{
    // A player is at the Nash limit if play this many times as sharp is no less likely, or if it is too sharp to solve and already near the edge.
    private const double Sharper = 4;
    private const double NearEdge = 100;

    // A fall in log-likelihood that no test could show.
    private const double LevelFall = 1e-3;

    private readonly MleFitter _shared;
    private readonly MleFitter _separate;
    private readonly Estimate _ofShared;
    private readonly Sample _sample;
    private readonly Likelihood _likelihood;
    private readonly Evaluation _peak;
    private readonly Evaluation _probe;
    private readonly RatioRank _rank;
    private readonly Policies _equilibrium;

    public SeparateMleFitter(Arena arena, Model model)
        : base(arena, model)
    {
        _shared = new MleFitter(arena, model.Anchored(Anchor.Shared));
        _separate = new MleFitter(arena, model.Anchored(Anchor.Mean));
        _ofShared = new Estimate(model.Count);
        _sample = new Sample(arena, model.Shape);
        _likelihood = Likelihood.Create(arena, Workspace, _sample);
        _peak = _likelihood.NewEvaluation(arena);
        _probe = _likelihood.NewEvaluation(arena);
        _rank = new RatioRank(arena, model.Table);
        _equilibrium = model.CreatePolicies(arena);
    }

    private double Tie => Summit.TieShare * _sample.Size;

    public override Fitter For(Arena otherArena, Model other) => new SeparateMleFitter(otherArena, other);

    public override void Fit(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate)
    {
        PlayerEstimates players = estimate.Players!;
        _sample.Load(counts);
        Search(counts, scale, settings with { IsWarm = false, MostPasses = 0 }, estimate);
        players.ColumnNullSpace.CopyFrom(estimate.NullSpace);
        if (estimate.Outcome is Status.NoSignal or Status.NotConverged)
        {
            Array.Fill(players.Outcomes, estimate.Outcome);
            return;
        }

        Model.Table.ToScaled(estimate.Beta, _peak.Point);
        _peak.Point[Model.Count] = players.LogRatio;
        _likelihood.Evaluate(_peak, near: null);
        players.Outcomes[0] = Judge(player: 0);
        players.Outcomes[1] = Judge(player: 1);
        if (estimate.Outcome == Status.NashLimit && players.Outcomes is [not Status.NashLimit, not Status.NashLimit])
        {
            players.Outcomes[players.LogRatio > 0 ? 1 : 0] = Status.NashLimit;
        }

        estimate.Outcome = players.Outcomes is [Status.NoSignal, Status.NoSignal] ? Status.NoSignal : Status.Ok;
        if (players.AreBothInside && _peak.IsFinite)
        {
            _rank.Judge(_peak.Curvature, _peak.Point, estimate);
        }
    }

    public override bool Solve(ReadOnlySpan<double> point, Policies equilibrium) =>
        Workspace.SolveFor(point, _sample, equilibrium);

    public override bool FindValues(ReadOnlySpan<double> beta, in Block values)
    {
        bool solved = Solve(beta, _equilibrium);
        _equilibrium.Values.Span.CopyTo(values);
        return solved;
    }

    // Where the ratio gains nothing, a search could end anywhere along a level ridge, so the shared fit stands.
    private void Search(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate)
    {
        _shared.Fit(counts, scale, settings, _ofShared);
        _ofShared.Beta.CopyTo(estimate.Beta, 0);
        _separate.Fit(counts, scale, settings with { IsWarm = _ofShared.Outcome == Status.Ok }, estimate);
        if (
            _ofShared.Outcome == Status.NotConverged
            || estimate.LogLikelihood > _ofShared.LogLikelihood + (Tie * _sample.Unit)
        )
        {
            Short.Scale(Tilt.At(Anchor.Mean, estimate.Players!.LogRatio).Row, estimate.Beta, estimate.Beta);
            return;
        }

        _ofShared.Beta.CopyTo(estimate.Beta, 0);
        estimate.NullSpace.CopyFrom(_ofShared.NullSpace);
        estimate.Outcome = _ofShared.Outcome;
        estimate.LogLikelihood = _ofShared.LogLikelihood;
        estimate.Players!.LogRatio = 0;
    }

    private Status Judge(int player)
    {
        double length = VecMath.Norm(_peak.Point.Slice(0, Model.Count)) * Model.TiltAt(_peak.Point).Of(player);
        bool isNearEdge = length > Model.Radius / NearEdge;
        double ofOther = (player == 0 ? 1 : -1) * _peak.Point[Model.Count];
        double toSilence = Math.Max(BestRatio.LeastLength / length, Math.Exp(ofOther - Model.MostLogRatio));
        if (!(toSilence < 1) || ValueWith(player, toSilence) >= _peak.Value - Tie)
        {
            return Status.NoSignal;
        }

        double fall = _peak.Value - ValueWith(player, Sharper);
        bool isLevel = isNearEdge ? !(fall > LevelFall && double.IsFinite(fall)) : fall <= Tie;
        return isLevel ? Status.NashLimit : Status.Ok;
    }

    // The likelihood with one player's beta multiplied, and the other's as it is.
    private double ValueWith(int player, double factor)
    {
        Short.Scale(player == 0 ? factor : 1, _peak.Point, _probe.Point);
        _probe.Point[Model.Count] = _peak.Point[Model.Count] + (player == 0 ? -Math.Log(factor) : Math.Log(factor));
        _likelihood.Evaluate(_probe, near: null);
        return _probe.Value;
    }
}
