namespace BlindIgt.Fast;

/// <summary>The profile of the temperatures' log-ratio, over the weights and any estimated parts of the game.</summary>
internal sealed class RatioProfile
{
    // A ratio past this is as good as infinite.
    private const double MostRatio = 1e4;

    private readonly FinishedFit _fit;
    private readonly Uncertainty _whole;
    private readonly Terrain _terrain;
    private readonly double _inflation;

    /// <summary>Takes the profiler of a fit as its lead player sees it.</summary>
    public RatioProfile(Profiler profiler)
    {
        _fit = profiler.Fit;
        _whole = ((PlayerUncertainty)profiler.Uncertainty).Whole;
        _terrain = new(_whole.NewLandscape(), _fit.Scale, _fit.ParameterUnits, _fit.Model.Radius);
        double[] gradient = [.. new double[_fit.Point.Length], 1];
        _inflation = _whole.Inflation(gradient);
        Error = _whole.Dispersion.Deviation(gradient);
    }

    /// <summary>The log-ratio's standard error.</summary>
    public double Error { get; }

    /// <summary>The interval of the row player's tau over the column player's.</summary>
    public Interval Find(double level, out bool hasLostEnd)
    {
        var ratio = new Quantity(
            point => point[^1],
            t => Surface.Level(_fit.Point.Length, t),
            Math.Exp,
            new(-Math.Log(MostRatio), Math.Log(MostRatio))
        );
        double depth = _inflation * _whole.Quantile(level);
        ProfileWalk[] walks = [new(_terrain, ratio, -1, _ => depth), new(_terrain, ratio, 1, _ => depth)];

        // The highest ground at equal temperatures may lie on another ridge.
        DepthAtEqual();
        Array.ForEach(walks, walk => walk.Advance());
        hasLostEnd = walks.Any(walk => walk.IsLost);
        return new(Math.Exp(walks[0].End), Math.Exp(walks[1].End));
    }

    /// <summary>The likelihood-ratio test that the temperatures are equal.</summary>
    public (double Statistic, double P) TestEquality()
    {
        double statistic = Math.Pow(DepthAtEqual() / _inflation, 2);
        return (statistic, _whole.Tail(statistic));
    }

    private double DepthAtEqual()
    {
        var shared = Estimator.Create(_fit.Method, _fit.WholeModel.Anchored(Anchor.Shared), _fit.Settings);
        shared.Fit(_fit.WholeCounts, _fit.Scale);
        double[][] starts =
        [
            [.. Short.Over(shared.Beta, _fit.Units), 0],
            [.. _fit.Point, 0],
        ];
        return starts.Min(start => _terrain.Climb(start, Surface.Level(_fit.Point.Length, 0)).Depth);
    }
}
