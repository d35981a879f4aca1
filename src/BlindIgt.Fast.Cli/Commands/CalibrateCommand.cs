using static BlindIgt.Fast.Cli.JsonOutput;

namespace BlindIgt.Fast.Cli;

/// <summary>Unless a line says otherwise, games are as in the paper's Table 1: 10 x 10, 5 features, tau = 2 and 10,000 plays.</summary>
internal sealed class CalibrateCommand(Flags flags) : IVerb
{
    private const int Nls = 0;
    private const int Mle = 1;

    private readonly Flag<long?> _games = flags.Whole(
        "--games",
        "N",
        "Random games for each figure. Default: 2,000.",
        1,
        Limits.MaxSweepTrials
    );
    private readonly Flag<long?> _seed = flags.Seed();
    private readonly Flag<long?> _threads = flags.Threads();
    private readonly Flag<bool> _json = flags.Json();

    public Exit Run(Terminal terminal)
    {
        var experiment = new Experiment(terminal, _games.Value ?? 2000, _seed.Value ?? 1, (int)(_threads.Value ?? 0));
        (string Key, string Title, string[] Columns, Figure[] Figures)[] tables =
        [
            (
                "accuracy",
                $"Accuracy over {Words.Count(experiment.Trials, "game")}",
                ["mle", "nls"],
                Accuracy(experiment)
            ),
            ("coverage", "Coverage of 95% intervals", ["mle", "nls"], Coverage(experiment)),
            ("sets", "95% confidence sets", ["calibrated", "paper"], Sets(experiment)),
        ];
        if (_json.Value)
        {
            terminal.Out.Write(
                Document(
                    tables
                        .Select(table =>
                            (
                                table.Key,
                                (object?)Map(
                                    table.Figures.Select(figure =>
                                        (figure.Key, Map(table.Columns, [figure.First, figure.Second]))
                                    )
                                )
                            )
                        )
                        .Prepend(("games", experiment.Trials))
                )
            );
        }
        else
        {
            TextReport.Write(
                terminal.Out,
                tables.Select(table => new Section(
                    table.Title,
                    ["", .. table.Columns],
                    table.Figures.Select(figure => new[] { figure.Label, $"{figure.First:F4}", $"{figure.Second:F4}" })
                ))
            );
        }

        return Exit.Answer;
    }

    private static double Mean(Sweep sweep, int cell, int series, int metric) =>
        sweep.Totals(cell, series).Mean(metric) ?? double.NaN;

    private static Figure[] Accuracy(Experiment experiment)
    {
        double[] temperatures = [2, 0.25, 0.05];
        Sweep sweep = experiment.Run("accuracy", temperatures.Length, 2, 3, cell => new AccuracyTrial(
            temperatures[cell]
        ));
        double Efficiency(int method) => Math.Sqrt(Mean(sweep, 0, method, 1) / Mean(sweep, 0, method, 2));
        return
        [
            .. temperatures.Select(
                (tau, cell) =>
                    new Figure(
                        $"thetaErrorAt{tau}",
                        $"mean error of theta, tau = {tau}",
                        Mean(sweep, cell, Mle, 0),
                        Mean(sweep, cell, Nls, 0)
                    )
            ),
            new("rmseOverBound", "RMSE / Cramer-Rao bound, tau = 2", Efficiency(Mle), Efficiency(Nls)),
        ];
    }

    private static Figure[] Coverage(Experiment experiment)
    {
        (long Samples, CoverageTrial.Known Known)[] cells =
        [
            (10_000, CoverageTrial.Known.Norm),
            (10_000, CoverageTrial.Known.Weight),
            (10_000, CoverageTrial.Known.Temperature),
            (500, CoverageTrial.Known.Norm),
        ];
        Sweep sweep = experiment.Run("coverage", cells.Length, 2, 3, cell => new CoverageTrial(
            cells[cell].Samples,
            cells[cell].Known
        ));
        Figure Of(string key, string label, int cell, int metric) =>
            new(key, label, Mean(sweep, cell, Mle, metric), Mean(sweep, cell, Nls, metric));
        return
        [
            Of("tau", "tau, length known", 0, 0),
            Of("weights", "weights, length known", 0, 1),
            Of("tauWithFixedWeight", "tau, largest weight known", 1, 0),
            Of("weightsWithFixedWeight", "weights, largest weight known", 1, 1),
            Of("weightsWithKnownTau", "weights, tau known", 2, 1),
            Of("tauAt500", "tau, 500 plays", 3, 0),
            Of("weightsAt500", "weights, 500 plays", 3, 1),
            Of("waldTauAt500", "tau, 500 plays, plain Wald interval", 3, 2),
        ];
    }

    private static Figure[] Sets(Experiment experiment)
    {
        Sweep sweep = experiment.Run("sets", 3, 2, 2, cell => new SetTrial(
            actions: cell == 2 ? 3 : 10,
            repeatsFeature: cell == 1
        ));
        Figure Of(string key, string label, int cell, int metric) =>
            new(key, label, Mean(sweep, cell, 0, metric), Mean(sweep, cell, 1, metric));
        return
        [
            Of("covers", "holds the truth", 0, 0),
            Of("coversWithRepeatedFeature", "holds it with a feature repeated (rank 5 of 6)", 1, 0),
            Of("coversWithFewActions", "holds it in 3 x 3 games (rank 4 of 5)", 2, 0),
            Of("excludesOpposite", "leaves out -theta", 0, 1),
        ];
    }

    private sealed record Figure(string Key, string Label, double First, double Second);
}
