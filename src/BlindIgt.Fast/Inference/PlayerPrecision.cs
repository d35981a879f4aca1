namespace BlindIgt.Fast;

/// <summary>A report's standard errors and intervals, for the weights and one player's tau.</summary>
internal sealed class PlayerPrecision
{
    public PlayerPrecision(Analysis analysis, int player, double level, bool withWeights, List<Diagnostic> found)
    {
        FinishedFit fit = analysis.Fit.AsSeenBy(player);
        Profiler profiler = analysis.Reported(player);
        bool isOneSilent = fit.Model.IsTilted && fit.Summary.Status == Status.NoSignal;

        // NLS's parabola says nothing of a player with no signal beside one who has some.
        if (!CanBound(analysis) || (isOneSilent && profiler.Fit.Method == Method.Nls))
        {
            Intervals = Unbounded(fit.Scale, fit.Theta.Length);
            Errors = Intervals.Select(range => range.Lower == range.Upper ? 0 : double.PositiveInfinity);
            return;
        }

        Ranges ranges = profiler.Intervals(level, withWeights);
        if (ranges.HasLostEnd)
        {
            found.Add(Diagnostic.IntervalEndNotFound);
        }

        Errors = profiler.StandardErrors();
        Intervals = ranges.Intervals;
        if (analysis.Joint is not null || isOneSilent)
        {
            // The intervals are about the joint peak, and must hold an estimate that is not quite there.
            double tau = fit.Summary.Temperature;
            IEnumerable<Interval> weights =
                fit.Summary.Status == Status.NoSignal ? Intervals.Weights : Intervals.Weights.Zip(fit.Theta, Holding);
            Errors = new(
                tau > 0 && double.IsFinite(tau) ? Errors.Temperature : double.PositiveInfinity,
                Errors.Weights
            );
            Intervals = new(Holding(Intervals.Temperature, tau), weights);
        }
    }

    public PerParameter<double> Errors { get; }

    public PerParameter<Interval> Intervals { get; }

    public static bool CanBound(Analysis analysis) =>
        analysis.Fit.Summary.SmoothedStates == 0
        && !(analysis.Clusters?.Count < 2)
        && analysis.ReportedFit.Summary.Status != Status.NotConverged;

    public static Interval Holding(Interval range, double estimate) => range.Hull(Interval.Point(estimate));

    private static PerParameter<Interval> Unbounded(Scale scale, int count) =>
        new(
            scale.Rule.FixesTemperature ? Interval.Point(scale.Value) : Interval.Positive,
            Enumerable.Range(0, count).Select(k => scale.Rule.Possible(scale, k))
        );
}
