namespace BlindIgt.Fast;

/// <summary>The profile of the temperatures' log-ratio, over the weights and any estimated parts of the game.</summary>
internal sealed class RatioProfile
{
    // A ratio past this is as good as infinite.
    private const double MostRatio = 1e4;

    private static readonly double _surveyStep = Math.Log(MostRatio) / 6;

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

        // High ground may lie on other ridges: at equal temperatures, or where either player's beta stays as it is.
        DepthAtEqual();
        for (
            double logRatio = ratio.Reach.Lower;
            _terrain.IsRugged && logRatio < ratio.Reach.Upper + _surveyStep / 2;
            logRatio += _surveyStep
        )
        {
            Survey(logRatio);
        }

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

    private void Survey(double logRatio)
    {
        double keepsOther = Math.Exp((_fit.Model.Anchor == Anchor.Row ? -1 : 1) * (logRatio - _fit.LogRatio));
        foreach (double factor in (double[])[1, keepsOther, Math.Min(1, keepsOther) / MostRatio])
        {
            _terrain.Climb(
                [.. _fit.Point.Select(entry => factor * entry), logRatio],
                Surface.Level(_fit.Point.Length, logRatio)
            );
        }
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
