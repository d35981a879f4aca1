namespace BlindIgt.Fast;

/// <summary>Maximises a model's <see cref="Likelihood"/>.</summary>
internal sealed class MleFitter : Fitter
{
    // At the edge, a fixed weight whose beta is below this share of the whole has stayed put.
    private const double StayedShare = 1e-4;

    // A direction that is all but in the null space already adds nothing to it.
    private const double LeastNewShare = 1e-6;

    private readonly Sample _sample;
    private readonly PeakSearch _search;
    private readonly Policies _equilibrium;
    private readonly Block _start;

    public MleFitter(Arena arena, Model model)
        : base(arena, model)
    {
        _sample = new Sample(arena, model.Shape);
        Likelihood likelihood = Likelihood.Create(arena, Workspace, _sample);
        _search = new PeakSearch(
            arena,
            Workspace,
            model.IsTilted ? new BestRatio(arena, likelihood, _sample, model) : likelihood
        );
        _equilibrium = model.CreatePolicies(arena);
        _start = arena.Take(model.Count);
    }

    public override Fitter For(Arena otherArena, Model other) => new MleFitter(otherArena, other);

    [MethodImpl(AggressiveOptimization)]
    public override void Fit(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate)
    {
        _sample.Load(counts);
        Model.Table.ToScaled(estimate.Beta, _start);
        estimate.NullSpace.Clear();
        Peak peak = _search.Run(counts, scale.Region(Model.Radius), settings, _start, estimate.NullSpace);
        Model.Table.FromScaled(peak.Point, estimate.Beta);
        estimate.Outcome = peak.Status;
        estimate.IsClear = peak.IsClear;
        estimate.LogLikelihood = peak.Value * _sample.Unit;
        estimate.SkippedStates = _sample.SkippedStates;
        if (Model.IsTilted)
        {
            Evaluation whole = BestRatio.WholeOf(_search.RevisitBest());
            estimate.Players!.LogRatio = whole.Point[Model.Count];
            estimate.LogLikelihood = whole.Value * _sample.Unit;
        }

        if (
            peak.Status == Status.NashLimit
            && scale.Rule.FixesWeight
            && Math.Abs(peak.Point[scale.Feature]) < StayedShare * VecMath.Norm(peak.Point)
        )
        {
            // Other weights run off to infinity while the temperature stays put: the data bound them on one side only.
            estimate.NullSpace.Add(estimate.Beta, LeastNewShare);
            estimate.Outcome = Status.Ok;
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
}
