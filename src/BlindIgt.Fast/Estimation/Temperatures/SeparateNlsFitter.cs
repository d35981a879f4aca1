namespace BlindIgt.Fast;

/// <summary>
/// NLS with a temperature for each player. At a given ratio it is the usual regression, so this searches the ratio for the least
/// residual. The search is in the column player's share of the two players' 1 / tau, in which the residual is smooth up to both ends.
/// </summary>
internal sealed class SeparateNlsFitter(Arena arena, Model model) : NlsFitter(arena, model), ICurve
{
    // The scan has this many even steps, and so includes equal temperatures.
    private const int ScanSteps = 12;
    private const double ShareTolerance = 1e-11;

    // Two residuals are equal if they differ by less than this share of the log-ratios' squared length.
    private const double TieShare = 1e-14;

    private readonly Estimate _trial = new(model.Count);
    private readonly Sample _sample = new(arena, model.Shape);
    private readonly ScoreSums _sums = new(arena, model, model.Parameters);
    private readonly Evaluation _design = new(arena, model.Parameters);
    private readonly RatioRank _rank = new(arena, model.Table);
    private Scale _scale;

    public override Fitter For(Arena otherArena, Model other) => new SeparateNlsFitter(otherArena, other);

    public override void Fit(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate)
    {
        base.Fit(counts, scale, settings, estimate);
        estimate.Players!.ColumnNullSpace.CopyFrom(estimate.NullSpace);
        if (
            estimate.Outcome != Status.Ok
            || !estimate.Players.AreBothInside
            || !Workspace.Linearise(Observed.Policies, Game)
        )
        {
            return;
        }

        _sample.Load(counts, bothPlayersOnly: true);
        _sums.Clear();
        Model.Table.ToScaled(estimate.Beta, _design.Point);
        for (int s = 0; s < Model.Shape.States.Length; s++)
        {
            if (_sample.BothSeen(s))
            {
                _sums.AddDesign(Game, Observed.Policies, _design.Point, _sample, s);
            }
        }

        _design.Curvature.Span.Clear();
        _sums.AddTo(_design.Gradient, _design.Curvature);
        _rank.Judge(_design.Curvature, _design.Point, estimate);
    }

    /// <summary>The squared residual at a share. A beta that runs against a fixed weight explains nothing.</summary>
    public double At(double x)
    {
        Observed.Policies.Tilt = Tilt.At(Anchor.Mean, LogRatioOf(x));
        if (!base.Regress(_scale, _trial))
        {
            return double.MaxValue;
        }

        bool isAllowed = _scale.Lambda(_trial.Beta) >= 0 || System.NullSpace.Dimension > 0;
        return System.SquaredResidual + (isAllowed ? 0 : System.SquaredSignal);
    }

    protected override bool Regress(in Scale scale, Estimate estimate)
    {
        _scale = scale;
        _trial.SkippedStates = estimate.SkippedStates;
        double share = FindShare();
        PlayerEstimates players = estimate.Players!;
        players.LogRatio = LogRatioOf(share);
        players.Outcomes[0] = share == 1 ? Status.NoSignal : Status.Ok;
        players.Outcomes[1] = share == 0 ? Status.NoSignal : Status.Ok;
        Tilt tilt = Observed.Policies.Tilt = Tilt.At(Anchor.Mean, players.LogRatio);
        bool solved = base.Regress(scale, estimate);
        Short.Scale(tilt.Row, estimate.Beta, estimate.Beta);
        Observed.Policies.Tilt = Tilt.At(Model.Anchor, players.LogRatio);
        return solved;
    }

    private double LogRatioOf(double share)
    {
        double logRatio = Math.Log(Math.Max(share, BestRatio.LeastLength) / Math.Max(1 - share, BestRatio.LeastLength));
        return Math.Clamp(logRatio, -Model.MostLogRatio, Model.MostLogRatio);
    }

    private double FindShare()
    {
        double atEqual = At(0.5);
        double tie = TieShare * (System.SquaredResidual + System.SquaredSignal);
        double least = atEqual;
        double best = 0.5;
        for (double step = 0; step <= ScanSteps; step++)
        {
            double residual = At(step / ScanSteps);
            if (residual < least - tie)
            {
                least = residual;
                best = step / ScanSteps;
            }
        }

        double share = Brent.Minimise(
            this,
            Math.Max(0, best - (1.0 / ScanSteps)),
            Math.Min(1, best + (1.0 / ScanSteps)),
            best,
            ShareTolerance
        );
        return At(share) < least - tie ? share : best;
    }
}
