namespace BlindIgt.Fast.Cli;

/// <summary>What a finished sweep leaves: the summary, and the slopes and plots of its errors.</summary>
internal static class SweepSummary
{
    public const string FileName = "summary.csv";

    private static readonly Status[] _failures =
    [
        Status.Partial,
        Status.NoSignal,
        Status.NashLimit,
        Status.NotConverged,
    ];
    private static readonly string[] _plottedAgainst = ["samples", "temperature", "features", "rows", "cols", "states"];

    public static void Write(string folder, Checkpoint done, Terminal terminal)
    {
        Line[] lines =
        [
            .. done
                .Spec.Cells()
                .SelectMany(
                    (cell, c) =>
                        done.Spec.Methods.Select((method, m) => new Line(cell.Values, method, done.Sweep.Totals(c, m)))
                ),
        ];
        int[] varying =
        [
            .. Enumerable
                .Range(0, SweepCell.Names.Length)
                .Where(axis => lines.DistinctBy(line => line.Cell[axis]).Count() > 1),
        ];
        if (
            _plottedAgainst.Select(name => Array.IndexOf(SweepCell.Names, name)).Where(varying.Contains).ToArray()
            is [int across, ..]
        )
        {
            WriteCurves(folder, lines, across, [.. varying.Except([across])]);
        }

        string summary = Path.Combine(folder, FileName);
        CsvOutput.Save(
            summary,
            [
                .. SweepCell.Names,
                "method",
                "trials",
                "failures",
                .. RecoverySetting.Metrics.SelectMany(name => new[] { name + "_mean", name + "_sd" }),
                .. _failures.Select(status => status.Name().Replace('-', '_')),
            ],
            lines.Select(line =>
                (object?[])
                    [
                        .. line.Cell,
                        line.Method,
                        line.Totals.Trials,
                        line.Totals.Failures,
                        .. RecoverySetting.Metrics.SelectMany(
                            (_, k) => new[] { line.Totals.Mean(k), line.Totals.StandardDeviation(k) }
                        ),
                        .. _failures.Select(line.Totals.Count),
                    ]
            )
        );
        TextReport.Write(
            terminal.Out,
            new Section(
                $"Mean errors, from {summary}",
                [
                    "method",
                    .. varying.Select(axis => SweepCell.Names[axis]),
                    "trials",
                    "failures",
                    "theta error",
                    "tau error",
                ],
                lines
                    .Take(100)
                    .Select(line =>
                        (string[])
                            [
                                line.Method.Name(),
                                .. varying.Select(line.Text),
                                $"{line.Totals.Trials:N0}",
                                $"{line.Totals.Failures:N0}",
                                Words.Number(line.Totals.Mean(0)),
                                Words.Number(line.Totals.Mean(1)),
                            ]
                    )
            )
            {
                Notes = lines.Length > 100 ? [$"These are the first 100 of its {lines.Length:N0} lines."] : [],
            }
        );
        if (lines.Any(line => line.Totals.Failures > 0))
        {
            terminal.Warn(
                $"Some trials had a status other than ok. {FileName} counts them by status, and the means leave them out."
            );
        }

        if (done.SimdWidths.Length > 1)
        {
            terminal.Warn(
                $"The trials ran on different SIMD widths ({string.Join(", ", done.SimdWidths)} bits), so the last digits may differ from a run on one machine."
            );
        }
    }

    private static void WriteCurves(string folder, Line[] lines, int across, int[] others)
    {
        List<object?[]> slopes = [];
        foreach ((int k, string metric) in RecoverySetting.Metrics.Index())
        {
            List<Curve> curves = [];
            foreach (
                IGrouping<string, Line> group in lines
                    .Where(line => line.Totals.Mean(k) > 0)
                    .GroupBy(line => line.Describe(others))
            )
            {
                curves.Add(
                    new(
                        group.Key,
                        [
                            .. group
                                .Select(line => (Convert.ToDouble(line.Cell[across]), line.Totals.Mean(k)!.Value))
                                .Order(),
                        ]
                    )
                );
                slopes.Add([
                    .. group.First().Cell.Select((value, axis) => axis == across ? null : value),
                    group.First().Method,
                    metric,
                    SweepCell.Names[across],
                    curves[^1].Slope,
                ]);
            }

            if (curves.Count > 0)
            {
                string name = "mean " + metric.Replace('_', ' ');
                string cut =
                    curves.Count > Chart.MostLines ? $": the first {Chart.MostLines} of {curves.Count:N0} curves" : "";
                Chart chart = Curve.Plot(
                    $"{name} against {SweepCell.Names[across]}{cut}",
                    SweepCell.Names[across],
                    name,
                    curves.Take(Chart.MostLines)
                );
                OutputFile.Write(
                    Path.Combine(folder, metric + ".svg"),
                    Chart.Svg(720, 440 + (14 * Math.Min(curves.Count, Chart.MostLines)), chart)
                );
            }
        }

        CsvOutput.Save(
            Path.Combine(folder, "slopes.csv"),
            [.. SweepCell.Names, "method", "metric", "against", "slope"],
            slopes
        );
    }

    private sealed record Line(object?[] Cell, Method Method, SeriesTotals Totals)
    {
        public string Text(int axis) => Cell[axis] is Enum choice ? choice.Name() : Cell[axis]?.ToString() ?? "-";

        public string Describe(int[] axes) =>
            string.Join(
                ", ",
                axes.Where(axis => Cell[axis] is not null)
                    .Select(axis => $"{SweepCell.Names[axis]} {Text(axis)}")
                    .Prepend(Method.Name())
            );
    }
}
