namespace BlindIgt.Fast.Cli;

/// <summary>Calibration on logs whose payoffs or dynamics are estimated from the same plays, or in which people play again and again.</summary>
internal static class RealLogs
{
    // The standard deviation of a continuous outcome, about that of a goal.
    private const double Noise = 0.4;

    public static Findings[] Run(Experiment experiment)
    {
        (string Key, string Label, LogDesign Design)[] cells = [.. Designs()];
        Sweep sweep = experiment.Run("logs", cells.Length, 2, 3, cell => new LogTrial(cells[cell].Design));
        Figure Of((string Key, string Label, LogDesign Design) own, int cell) =>
            new(
                own.Key,
                own.Label,
                sweep.Mean(cell, 0, 0),
                sweep.Mean(cell, 1, 0),
                sweep.Mean(cell, 0, 1),
                sweep.Mean(cell, 1, 1),
                sweep.Mean(cell, 0, 2)
            );
        return
        [
            new(
                "logs",
                "Logs: coverage of tau's 95% interval, mean log(lambda / truth), and true models rejected at 5%",
                ["covered", "coveredAsKnown", "bias", "biasAsKnown", "rejected"],
                [.. cells.Select(Of)]
            ),
        ];
    }

    private static IEnumerable<(string Key, string Label, LogDesign Design)> Designs()
    {
        var kicks = new LogDesign(
            FeatureGame.Matrix(3, 3, 1, [0.53, 0.85, 0.87, 0.80, 0.25, 0.59, 0.97, 0.94, 0.54]),
            [1],
            1.0 / 12,
            500
        );
        yield return ("binary500", "3 x 3, successes, 500 plays", kicks with { Outcome = Success });
        yield return ("binary5000", "3 x 3, successes, 5,000 plays", kicks with { Outcome = Success, Episodes = 5000 });
        yield return ("continuous500", "3 x 3, normal outcomes, 500 plays", kicks with { Outcome = Noisy });
        yield return (
            "continuous5000",
            "3 x 3, normal outcomes, 5,000 plays",
            kicks with
            {
                Outcome = Noisy,
                Episodes = 5000,
            }
        );

        // Selten and Chmura's six games.
        int[] twos = [2, 2, 2, 2, 2, 2];
        var groups = new LogDesign(
            new(twos, twos, 1, [10, 0, 9, 10, 9, 0, 6, 8, 8, 0, 7, 10, 7, 0, 5, 9, 7, 0, 4, 8, 7, 1, 3, 8]),
            [1],
            1 / 1.1,
            800
        );
        yield return ("clusters12", "6 games, 12 clusters of 800 plays", groups with { Clusters = 12 });
        yield return ("clusters72", "6 games, 72 clusters of 800 plays", groups with { Clusters = 72 });

        (FeatureGame game, Transitions transitions) = Drive();
        var drive = new LogDesign(game, [1], 0.1, 2000) { Transitions = transitions };
        yield return ("dynamics", "4 states, estimated dynamics, 2,000 episodes", drive);
        yield return (
            "all",
            "the same as a raw log, 40 clusters of 50 episodes",
            drive with
            {
                Outcome = Success,
                Clusters = 40,
                Episodes = 50,
            }
        );
    }

    // An attack advances through four zones, scoring on the way, until it is stopped or leaves the last.
    private static (FeatureGame Game, Transitions Transitions) Drive()
    {
        double[] scores =
        [
            0.10,
            0.35,
            0.45,
            0.20,
            0.15,
            0.50,
            0.30,
            0.25,
            0.20,
            0.75,
            0.55,
            0.40,
            0.45,
            0.90,
            0.65,
            0.35,
        ];
        double[] advances =
        [
            0.45,
            0.80,
            0.60,
            0.25,
            0.55,
            0.85,
            0.70,
            0.20,
            0.30,
            0.60,
            0.75,
            0.45,
            0.10,
            0.30,
            0.20,
            0.15,
        ];
        var game = new FeatureGame([2, 2, 2, 2], [2, 2, 2, 2], 1, scores);
        Transition[] Moves(double chance, int pair) =>
            [
                new(pair / 4, pair / 2 % 2, pair % 2, ((pair / 4) + 1) % 4, chance),
                new(pair / 4, pair / 2 % 2, pair % 2, Transition.End, 1 - chance),
            ];
        return (game, new(game, [.. advances.SelectMany(Moves)]));
    }

    private static double Success(ref RandomSource random, double mean) => random.NextDouble() < mean ? 1 : 0;

    private static double Noisy(ref RandomSource random, double mean)
    {
        Span<double> normal = stackalloc double[1];
        Draw.Normals(ref random, normal);
        return mean + (Noise * normal[0]);
    }
}
