namespace BlindIgt.Fast;

/// <summary>Turns a finished fit and a kind of uncertainty into intervals, the bounds of a joint set, and profiles. Each call has scratch of its own.</summary>
internal sealed class Profiler(FinishedFit fit, Uncertainty uncertainty)
{
    // Profiles cost the fourth power of the features.
    private const int MostProfiledFeatures = 40;

    // Below this relative error a profile is its parabola to that accuracy, and too narrow to walk.
    private const double LeastProfiledError = 1e-4;

    public FinishedFit Fit => fit;

    public Uncertainty Uncertainty => uncertainty;

    private bool IsProfiled =>
        fit.Point.Length <= MostProfiledFeatures
        && !(fit.TrustsItsCurvature && uncertainty.Dispersion.RelativeError(fit.Point) < LeastProfiledError);

    /// <summary>Takes a fit as one player sees it, and an uncertainty about all of its model's parameters.</summary>
    public static Profiler Of(FinishedFit fit, Uncertainty uncertainty) =>
        new(fit, fit.Model.IsTilted ? new PlayerUncertainty(uncertainty, fit) : uncertainty);

    public PerParameter<double> StandardErrors() => DeltaMethod.StandardErrors(fit, uncertainty.Dispersion);

    public Terrain NewTerrain() => new(uncertainty.NewLandscape(), fit.Scale, fit.Units, fit.Model.Radius);

    /// <summary>An interval for each parameter on its own. Without <paramref name="withWeights"/>, only tau's means anything.</summary>
    public Ranges Intervals(double level, bool withWeights = true)
    {
        double quantile = uncertainty.Quantile(level);
        double joint = Math.Sqrt(SpecialFunctions.ChiSquareQuantile(level, fit.Point.Length));
        LengthBias? bias = LengthBias.Of(fit, uncertainty.Dispersion);
        if (!IsProfiled)
        {
            PerParameter<Interval> wald = DeltaMethod.WaldIntervals(
                fit,
                StandardErrors().Select(error => quantile * error)
            );
            return Widened(
                new(bias is null ? wald : new(bias.FromMoments(quantile, joint), wald.Weights.Select(bias.Stretch)))
            );
        }

        PerParameter<double> inflation = DeltaMethod.Gradients(fit).Select(uncertainty.Inflation);

        double TemperatureDepth(double lambda, int side) =>
            inflation.Temperature * (bias?.Reach(lambda, side, quantile, joint) ?? quantile);
        return Widened(
            LevelSet.Find(
                NewTerrain(),
                fit.Scale,
                inflation.Select(factor => factor * quantile),
                TemperatureDepth,
                withWeights
            )
        );
    }

    /// <summary>The range of each parameter over the points where twice the fall is at most the threshold.</summary>
    public PerParameter<Interval> Bounds(double threshold)
    {
        double depth = Math.Sqrt(threshold);
        PerParameter<double> inflation = DeltaMethod.Gradients(fit).Select(uncertainty.Inflation);
        if (IsProfiled)
        {
            return Widened(LevelSet.Find(NewTerrain(), fit.Scale, inflation.Select(_ => depth))).Intervals;
        }

        return Widened(
            new(
                DeltaMethod.WaldIntervals(
                    fit,
                    StandardErrors().Zip(inflation, (error, factor) => depth * error / factor)
                )
            )
        ).Intervals;
    }

    /// <summary>The log-likelihood that is lost at each temperature, in the terms that tau's interval is drawn in.</summary>
    public double[] Falls(double[] temperatures)
    {
        Terrain terrain = NewTerrain();
        Quantity quantity = fit.Scale.Rule.Temperature(fit.Scale, terrain.Frame)!;
        double inflation = uncertainty.Inflation(DeltaMethod.Gradients(fit).Temperature);
        List<Spot> ridges =
            terrain.IsRugged && fit.Point.Length > 1
                ? Survey.Run(terrain, inflation * uncertainty.Quantile(FitOptions.UsualLevel))
                : [];
        double[] falls = new double[temperatures.Length];

        // Each climb starts where its neighbour on the side of the fit ended, and so stays on the ridge.
        foreach (
            IGrouping<bool, int> side in Enumerable
                .Range(0, falls.Length)
                .GroupBy(i => temperatures[i] < fit.Summary.Temperature)
        )
        {
            Spot last = terrain.Spots[0];
            foreach (int i in side.OrderBy(i => side.Key ? -temperatures[i] : temperatures[i]))
            {
                // Past the reach the likelihood is at its limit, and the solver would soon fail.
                double coordinate = Math.Min(-Math.Log(temperatures[i]), quantity.Reach.Upper);
                IEnumerable<Spot> rivals = ridges.Where(ridge =>
                    Math.Abs(quantity.Coordinate(ridge.Point) - coordinate) < 1
                );
                last = rivals
                    .Prepend(last)
                    .Select(start => terrain.Climb(start.Point, quantity.Surface(coordinate)))
                    .MinBy(spot => spot.Depth)!;
                falls[i] = 0.5 * Math.Pow(last.Depth / inflation, 2);
            }
        }

        return falls;
    }

    // What fits exactly as well is always in the range.
    private Ranges Widened(Ranges ranges)
    {
        bool hasOthers = fit.NullSpace.Dimension > 0 || fit.Summary.Temperature == 0;
        return hasOthers
            ? ranges with
            {
                Intervals = ranges.Intervals.Zip(fit.IdentifiedRanges(), (a, b) => a.Hull(b)),
            }
            : ranges;
    }
}
