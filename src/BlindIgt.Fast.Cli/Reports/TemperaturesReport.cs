namespace BlindIgt.Fast.Cli;

/// <summary>A fit's two temperatures, as a table, as JSON and in warnings.</summary>
internal static class TemperaturesReport
{
    public static object Json(FitResult fit, PlayerTemperatures both)
    {
        // An interval is open below where it reaches 0.
        static double[] Ends(Estimated own) =>
            [own.Interval!.Value.Lower > 0 ? own.Interval.Value.Lower : double.NaN, own.Interval.Value.Upper];
        return new
        {
            Row = both.Row.Value,
            Col = both.Column.Value,
            Ratio = both.Ratio.Value,
            Status = new { Row = both.RowStatus, Col = both.ColumnStatus },
            StandardErrors = fit.HasIntervals
                ? new
                {
                    Row = both.Row.StandardError,
                    Col = both.Column.StandardError,
                    Ratio = both.Ratio.StandardError,
                }
                : null,
            Intervals = fit.HasIntervals
                ? new
                {
                    Row = Ends(both.Row),
                    Col = Ends(both.Column),
                    Ratio = Ends(both.Ratio),
                }
                : null,
            Equal = both.EqualityP is null ? null : new { Statistic = both.EqualityStatistic, P = both.EqualityP },
        };
    }

    public static Section Section(FitResult fit, PlayerTemperatures both)
    {
        string[] Row(string name, string status, Estimated own)
        {
            Estimated shown = fit.HasIntervals ? own : new(own.Value, null, null);
            return
            [
                name,
                status,
                .. new[] { shown.Value, shown.StandardError, shown.Interval?.Lower, shown.Interval?.Upper }.Select(
                    Words.Number
                ),
            ];
        }

        return new(
            "A temperature for each player",
            ["", "status", .. FitSections.EstimateHeadings(fit)],
            [
                Row("row player", both.RowStatus.Name(), both.Row),
                Row("column player", both.ColumnStatus.Name(), both.Column),
                Row("row / column", "", both.Ratio),
            ],
            LabelColumns: 2
        )
        {
            Notes = both.EqualityP is double p
                ?
                [
                    $"The test that they are equal has the statistic {both.EqualityStatistic:F3}, {FitWarnings.PValue(p)}.",
                ]
                : [],
        };
    }

    /// <summary>Says which player is at an end of the range of temperatures, unless both have the same status.</summary>
    public static string? OneAtEnd(PlayerTemperatures? both)
    {
        if (both is null || both.RowStatus == both.ColumnStatus)
        {
            return null;
        }

        static string? Of(string player, Status status) =>
            status switch
            {
                Status.NashLimit =>
                    $"The {player} player is at the Nash limit: that play cannot be told from a best response, so its temperature has an upper bound only.",
                Status.NoSignal =>
                    $"The {player} player shows no signal: that play is uniform, or runs against the payoffs, so its temperature has a lower bound only.",
                _ => null,
            };
        return string.Join(" ", new[] { Of("row", both.RowStatus), Of("column", both.ColumnStatus) }.OfType<string>());
    }
}
