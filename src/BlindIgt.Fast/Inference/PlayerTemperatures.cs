namespace BlindIgt.Fast;

/// <summary>One estimated number, with its uncertainty.</summary>
/// <param name="Value">The estimate. A ratio of two infinite temperatures, or of two that are 0, is NaN.</param>
/// <param name="StandardError">Infinite at an end of the range, or if it is not identified. Null when the report has none.</param>
/// <param name="Interval">A profile interval at the report's level, open where the data set no bound. Null when the report has none.</param>
public readonly record struct Estimated(double Value, double? StandardError, Interval? Interval);

/// <summary>What a <see cref="FitReport"/> found when each player has a temperature.</summary>
public sealed class PlayerTemperatures
{
    internal PlayerTemperatures(
        Analysis analysis,
        double level,
        PerParameter<double>? errors,
        PerParameter<Interval>? intervals,
        List<Diagnostic> found
    )
    {
        FitSummary row = analysis.Fit.AsSeenBy(0).Summary;
        FitSummary column = analysis.Fit.AsSeenBy(1).Summary;
        RowStatus = row.Status;
        ColumnStatus = column.Status;
        Row = new(row.Temperature, errors?.Temperature, intervals?.Temperature);
        Column = new(column.Temperature, null, null);
        Ratio = new(row.Temperature / column.Temperature, null, null);
        if (intervals is null)
        {
            return;
        }

        Ratio = FindRatio(analysis, level, found);
        Column = analysis.Fit.Scale.Rule.FixesTemperature ? FromRatio() : FindColumn(analysis, level, found);
        if (analysis.BestFit.Summary.Status != Status.NotConverged && !(analysis.Clusters?.Count < 2))
        {
            (EqualityStatistic, EqualityP) = new RatioProfile(analysis.Best(analysis.BestFit.Lead)).TestEquality();
        }
    }

    /// <summary>How the fit came out for the row player, who may be at the Nash limit or show no signal while the other does not.</summary>
    public Status RowStatus { get; }

    /// <summary>The same for the column player.</summary>
    public Status ColumnStatus { get; }

    /// <summary>The row player's tau.</summary>
    public Estimated Row { get; }

    /// <summary>The column player's tau.</summary>
    public Estimated Column { get; }

    /// <summary>The row player's tau over the column player's. It does not depend on the scale.</summary>
    public Estimated Ratio { get; }

    /// <summary>Twice the log-likelihood that is lost by making the two equal, over the design effect if there are clusters. Null when the report has no intervals.</summary>
    public double? EqualityStatistic { get; }

    /// <summary>The chance of so large a statistic if they are equal. Like the test of fit, it goes by maximum likelihood under both methods.</summary>
    public double? EqualityP { get; }

    private static bool IsInside(double value) => value > 0 && double.IsFinite(value);

    private Estimated FindRatio(Analysis analysis, double level, List<Diagnostic> found)
    {
        Profiler lead = analysis.Reported(analysis.ReportedFit.Lead);
        bool isBounded =
            PlayerPrecision.CanBound(analysis)
            && lead.Fit.Summary.Status is Status.Ok or Status.Partial
            && (lead.Fit.HasFreeRatio || lead.Fit.Method == Method.Mle);
        if (!isBounded)
        {
            return new(Ratio.Value, double.PositiveInfinity, Interval.Positive);
        }

        var profile = new RatioProfile(lead);
        Interval range = profile.Find(level, out bool hasLostEnd);
        if (hasLostEnd)
        {
            found.Add(Diagnostic.IntervalEndNotFound);
        }

        return new(
            Ratio.Value,
            IsInside(Ratio.Value) ? Ratio.Value * profile.Error : double.PositiveInfinity,
            double.IsNaN(Ratio.Value) ? range : PlayerPrecision.Holding(range, Ratio.Value)
        );
    }

    private Estimated FindColumn(Analysis analysis, double level, List<Diagnostic> found)
    {
        var precision = new PlayerPrecision(analysis, player: 1, level, withWeights: false, found);
        return new(Column.Value, precision.Errors.Temperature, precision.Intervals.Temperature);
    }

    // The row player's tau is given.
    private Estimated FromRatio()
    {
        double error = IsInside(Ratio.Value)
            ? Column.Value * Ratio.StandardError!.Value / Ratio.Value
            : double.PositiveInfinity;
        return new(
            Column.Value,
            error,
            new(Row.Value / Ratio.Interval!.Value.Upper, Row.Value / Ratio.Interval.Value.Lower)
        );
    }
}
