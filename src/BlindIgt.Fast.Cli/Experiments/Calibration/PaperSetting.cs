namespace BlindIgt.Fast.Cli;

/// <summary>Calibration at the paper's Table 1: 10 x 10, 5 features, tau = 2 and 10,000 plays, unless a line says otherwise.</summary>
internal static class PaperSetting
{
    private const int Nls = 0;
    private const int Mle = 1;

    public static Findings[] Run(Experiment experiment) =>
        [
            new(
                "accuracy",
                $"Accuracy over {Words.Count(experiment.Trials, "game")}",
                ["mle", "nls"],
                Accuracy(experiment)
            ),
            new("coverage", "Coverage of 95% intervals", ["mle", "nls"], Coverage(experiment)),
            new("sets", "95% confidence sets", ["calibrated", "paper"], Sets(experiment)),
        ];

    private static Figure[] Accuracy(Experiment experiment)
    {
        double[] temperatures = [2, 0.25, 0.05];
        Sweep sweep = experiment.Run("accuracy", temperatures.Length, 2, 3, cell => new AccuracyTrial(
            temperatures[cell]
        ));
        double Efficiency(int method) => Math.Sqrt(sweep.Mean(0, method, 1) / sweep.Mean(0, method, 2));
        return
        [
            .. temperatures.Select(
                (tau, cell) =>
                    new Figure(
                        $"thetaErrorAt{tau}",
                        $"mean error of theta, tau = {tau}",
                        sweep.Mean(cell, Mle, 0),
                        sweep.Mean(cell, Nls, 0)
                    )
            ),
            new("rmseOverBound", "RMSE / Cramer-Rao bound, tau = 2", Efficiency(Mle), Efficiency(Nls)),
        ];
    }

    private static Figure[] Coverage(Experiment experiment)
    {
        (long Samples, Known Known)[] cells =
        [
            (10_000, Known.Norm),
            (10_000, Known.Weight),
            (10_000, Known.Temperature),
            (500, Known.Norm),
        ];
        Sweep sweep = experiment.Run("coverage", cells.Length, 2, 3, cell => new CoverageTrial(
            cells[cell].Samples,
            cells[cell].Known
        ));
        Figure Of(string key, string label, int cell, int metric) =>
            new(key, label, sweep.Mean(cell, Mle, metric), sweep.Mean(cell, Nls, metric));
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
            new(key, label, sweep.Mean(cell, 0, metric), sweep.Mean(cell, 1, metric));
        return
        [
            Of("covers", "holds the truth", 0, 0),
            Of("coversWithRepeatedFeature", "holds it with a feature repeated (rank 5 of 6)", 1, 0),
            Of("coversWithFewActions", "holds it in 3 x 3 games (rank 4 of 5)", 2, 0),
            Of("excludesOpposite", "leaves out -theta", 0, 1),
        ];
    }
}
