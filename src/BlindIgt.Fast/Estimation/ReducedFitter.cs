namespace BlindIgt.Fast;

/// <summary>Fits a game with <see cref="Outliers"/> through its <see cref="ReducedModel"/>.</summary>
internal sealed class ReducedFitter
{
    private readonly ReducedModel _reduced;
    private readonly Policies _equilibrium;
    private readonly Block _point;

    public ReducedFitter(Arena arena, Fitter whole)
    {
        _reduced = new ReducedModel(whole.Model);
        _equilibrium = _reduced.Model.CreatePolicies(arena);
        _point = arena.Take(whole.Model.Parameters);
        Fitter = whole.For(arena, _reduced.Model);
    }

    public Fitter Fitter { get; }

    /// <summary>Fits, and writes the whole game's equilibrium. Returns false if the answer does not stand for the whole game.</summary>
    public bool TryFit(PlayCounts counts, in Scale scale, in FitSettings settings, Estimate estimate, Policies whole)
    {
        if (!_reduced.TryReduce(counts))
        {
            return false;
        }

        Fitter.Fit(_reduced.Counts, scale, settings, estimate);
        _reduced.Model.Table.ToScaled(estimate.Beta, _point);
        estimate.Players?.WriteTo(_point);
        return Fitter.Solve(_point, _equilibrium) && _reduced.TryExpand(estimate.Beta, _equilibrium, whole);
    }
}
