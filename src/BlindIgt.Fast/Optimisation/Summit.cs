namespace BlindIgt.Fast;

/// <summary>Climbs an objective from one start after another, and keeps the highest point.</summary>
internal sealed class Summit(Arena arena, Objective objective)
{
    /// <summary>As a share of the objective's weight: two values closer than this are equal, for all that the solvers can tell.</summary>
    public const double TieShare = 1e-11;

    private readonly KnownPeaks _known = new(arena, objective.Count);
    private Evaluation _latest = objective.NewEvaluation(arena);

    public Climber Climber { get; } = new(arena, objective);

    /// <summary>Where the last visit or climb ended.</summary>
    public Evaluation Latest => _latest;

    public Block Best { get; } = arena.Take(objective.Count);

    public double BestValue { get; private set; }

    /// <summary>Whether the climb that gave the best point got to its end.</summary>
    public bool IsConverged { get; private set; }

    public double Tie => TieShare * objective.Weight;

    public void Begin(in Region region)
    {
        Climber.Region = region;
        _known.Clear();
        Best.Span.Clear();
        BestValue = double.NegativeInfinity;
        IsConverged = false;
    }

    /// <summary>The value at a point, from cold unless it is <paramref name="nearLatest"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Visit(ReadOnlySpan<double> point, bool nearLatest = false)
    {
        Climber.Visit(ref _latest, point, nearLatest ? _latest : null);
        return _latest.Value;
    }

    /// <summary>Returns whether the climb reached a peak that is now the best.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool ClimbFrom(ReadOnlySpan<double> point, bool nearLatest = false, bool remembers = false)
    {
        Visit(point, nearLatest);
        Climb end = Climber.Ascend(ref _latest, default, _known, remembers);
        if (end == Climb.Known)
        {
            return false;
        }

        if (end == Climb.Peak)
        {
            _known.Add(_latest);
        }

        // In a tie, a climb that converged beats one that did not.
        bool converged = end != Climb.Failed;
        double margin = converged && !IsConverged ? -Tie : Tie;
        if (!(_latest.Value > BestValue + margin))
        {
            return false;
        }

        Keep(converged);
        return end == Climb.Peak;
    }

    /// <summary>Climbs once more from the best point. Where a model fits badly, a climb that came fast from afar can take its last step too soon.</summary>
    public void Polish()
    {
        Visit(Best);
        if (Climber.Ascend(ref _latest) == Climb.Peak && _latest.Value >= BestValue - Tie)
        {
            Keep(converged: true);
        }
    }

    /// <summary>Climbs on a surface from a point, which it moves to the end, and returns the value there. The best point stays as it is.</summary>
    public double ClimbOn(in Surface surface, Span<double> point, bool nearLatest)
    {
        Climber.Visit(ref _latest, point, nearLatest ? _latest : null, surface);
        Climber.Ascend(ref _latest, surface);
        Short.Copy(_latest.Point, point);
        return _latest.Value;
    }

    /// <summary>The same from a point off the surface, by way of the direction in which the objective is flattest there.</summary>
    public double SlideTo(in Surface surface, Span<double> point)
    {
        if (double.IsFinite(Visit(point)))
        {
            Climber.Slide(_latest, surface, point);
        }

        return ClimbOn(surface, point, nearLatest: true);
    }

    /// <summary>Makes the latest point the best.</summary>
    public void Keep(bool converged) => Keep(_latest.Point, _latest.Value, converged);

    public void Keep(ReadOnlySpan<double> point, double value, bool converged)
    {
        Short.Copy(point, Best);
        BestValue = value;
        IsConverged = converged;
    }
}
