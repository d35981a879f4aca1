using static BlindIgt.Fast.Cli.JsonOutput;

namespace BlindIgt.Fast.Cli;

internal sealed class PaperCommand(Flags flags) : IVerb
{
    private readonly Flag<string?> _out = flags.Folder();
    private readonly Flag<long?> _trials = flags.Whole(
        "--trials",
        "N",
        "Random games for each point. Default: 50, as in the paper.",
        1,
        Limits.MaxSweepTrials
    );
    private readonly Flag<long?> _seed = flags.Seed();
    private readonly Flag<long?> _threads = flags.Threads();
    private readonly Flag<bool> _json = flags.Json();

    public Exit Run(Terminal terminal)
    {
        string folder = Directory.CreateDirectory(_out.Value!).FullName;
        var experiment = new Experiment(terminal, _trials.Value ?? 50, _seed.Value ?? 1, (int)(_threads.Value ?? 0));
        var results = new PaperResults(experiment);
        object?[][] table =
        [
            .. AssumedTemperatureTrial.Cases.Select(
                (row, i) =>
                    (object?[])
                        [
                            row.Label,
                            row.PaperMean,
                            row.PaperDeviation,
                            .. MatrixTrial.Methods.SelectMany(method =>
                                new[]
                                {
                                    results.Table1(i, method).Mean(0),
                                    results.Table1(i, method).StandardDeviation(0),
                                }
                            ),
                        ]
            ),
        ];
        object?[][] slopes =
        [
            .. results.Slopes.Select(slope =>
                (object?[])
                    [
                        slope.Label,
                        slope.Paper,
                        .. MatrixTrial.Methods.Select(method => slope.Errors.Curve(method).Slope),
                    ]
            ),
        ];
        CsvOutput.Save(
            Path.Combine(folder, "table1.csv"),
            ["temperature", "paper_mean", "paper_sd", "nls_mean", "nls_sd", "mle_mean", "mle_sd"],
            table
        );
        CsvOutput.Save(Path.Combine(folder, "rates.csv"), ["error", "paper_slope", "nls_slope", "mle_slope"], slopes);
        CsvOutput.Save(
            Path.Combine(folder, "curves.csv"),
            ["experiment", "metric", "against", "x", "method", "trials", "failures", "mean", "sd"],
            results.All.SelectMany(measured => measured.Lines)
        );
        foreach ((string name, string svg) in PaperFigures.Of(results))
        {
            OutputFile.Write(Path.Combine(folder, name + ".svg"), svg);
        }

        if (_json.Value)
        {
            terminal.Out.Write(Json(results, experiment));
        }
        else
        {
            static IEnumerable<string[]> Shown(object?[][] rows, string format) =>
                rows.Select(row =>
                    row.Select(cell => cell is double value ? value.ToString(format) : cell as string ?? "-").ToArray()
                );
            TextReport.Write(
                terminal.Out,
                new Section(
                    $"Table 1: the error of theta over {Words.Count(experiment.Trials, "game")}",
                    ["temperature", "paper", "sd", "NLS", "sd", "likelihood", "sd"],
                    Shown(table, "F4")
                ),
                new Section(
                    "Slopes of the errors against the plays, on log-log axes",
                    ["", "paper", "NLS", "likelihood"],
                    Shown(slopes, "F3")
                )
                {
                    Notes = [$"The tables and the five figures are in {_out.Value}."],
                }
            );
        }

        if (experiment.Failures > 0)
        {
            terminal.Warn(
                $"{experiment.Failures:N0} of {experiment.Fits:N0} fits had a status other than ok, and the means leave them out. curves.csv says where."
            );
        }

        return Exit.Answer;
    }

    private string Json(PaperResults results, Experiment experiment)
    {
        object Slopes(Method method) =>
            Map(results.Slopes.Select(slope => (slope.Key, slope.Errors.Curve(method).Slope)));
        object Curves(Measured[] measured) =>
            Map(
                measured.Select(metric =>
                    (
                        metric.Metric,
                        Map(
                            MatrixTrial.Methods.Select(method =>
                                (method.Name(), metric.Curve(method).Points.Select(point => new[] { point.X, point.Y }))
                            )
                        )
                    )
                )
            );
        return Document(
            ("trials", experiment.Trials),
            ("seed", _seed.Value ?? 1),
            (
                "table1",
                Map(
                    AssumedTemperatureTrial
                        .Cases.Select((row, i) => (row.Key, results.Table1(i, Method.Nls).Mean(0)))
                        .Append(("mle", results.Table1(0, Method.Mle).Mean(0)))
                )
            ),
            ("slopes", Slopes(Method.Nls)),
            ("mleSlopes", Slopes(Method.Mle)),
            (
                "paper",
                new
                {
                    Table1 = Map(AssumedTemperatureTrial.Cases.Select(row => (row.Key, row.PaperMean))),
                    Slopes = Map(results.Slopes.Select(slope => (slope.Key, slope.Paper))),
                }
            ),
            ("misspecifiedNorm", Curves(results.WrongNorm)),
            ("omittedFeature", Curves(results.OmittedFeature)),
            ("fits", experiment.Fits),
            ("failures", experiment.Failures)
        );
    }
}
