namespace BlindIgt.Fast.Cli;

/// <summary>Calibration of general-sum games and of a temperature for each player, on random games with normal features.</summary>
internal static class WiderModels
{
    private const double Temperature = 1;

    // Where the players have a temperature each.
    private const double ColumnTemperature = 0.6;

    private static readonly Design[] _designs =
    [
        new("separate", "zero-sum, two temperatures, 6 states of 2 x 2, d = 1", 6, 2, 1, 500) { IsSeparate = true },
        new("separate5", "the same, one 5 x 5, d = 3", 1, 5, 3, 5000) { IsSeparate = true },
        new("separateMarkov", "the same, Markov, 4 states of 3 x 3, d = 2", 4, 3, 2, 1000)
        {
            IsSeparate = true,
            Discount = 0.8,
        },
        new("general", "general-sum, one 3 x 3, d = 1", 1, 3, 1, 500) { IsGeneralSum = true },
        new("general4", "the same, 4 states of 3 x 3, d = 2", 4, 3, 2, 500) { IsGeneralSum = true },
        new("both", "the same with two temperatures", 4, 3, 2, 1000) { IsGeneralSum = true, IsSeparate = true },
    ];

    public static Findings[] Run(Experiment experiment)
    {
        Sweep sweep = experiment.Run("models", _designs.Length, MatrixTrial.Methods.Length, 4, cell => new ModelTrial(
            _designs[cell]
        ));
        IEnumerable<Figure> Of(Design design, int cell) =>
            MatrixTrial.Methods.Select(
                (method, series) =>
                    new Figure(
                        $"{design.Key}-{method.Name()}",
                        $"{design.Label}, {design.Plays:N0} plays, {method.Name()}",
                        [.. Enumerable.Range(0, 4).Select(metric => sweep.Mean(cell, series, metric))]
                    )
            );
        return
        [
            new(
                "models",
                "Wider models: coverage of 95% intervals",
                ["tau", "colTau", "ratio", "weights"],
                [.. _designs.SelectMany(Of)]
            ),
        ];
    }

    private sealed record Design(string Key, string Label, int States, int Actions, int Features, int Plays)
    {
        public bool IsSeparate { get; init; }

        public bool IsGeneralSum { get; init; }

        /// <summary>With one, the features are of the reward.</summary>
        public double? Discount { get; init; }
    }

    private sealed class ModelTrial(Design design) : Trial
    {
        private readonly RandomGame _drawn = new(
            design.States,
            design.Actions,
            design.Actions,
            design.Features,
            design.Discount is null ? 0 : design.States
        );

        public override void Run(ref RandomSource random, Tally tally)
        {
            FeatureGame game = DrawGame(ref random);
            double[] truth = [.. _drawn.Theta];
            double[] payoffs = new double[game.PayoffCount];
            game.Payoffs(truth, payoffs);
            Dynamics? dynamics = design.Discount is double discount
                ? new(_drawn.Transitions!, discount, FeatureKind.Reward)
                : null;
            GameSolver solver = dynamics is null ? new(game) : new(game, dynamics.Transitions, dynamics.Discount);
            solver.TemperatureRatio = design.IsSeparate ? Temperature / ColumnTemperature : 1;
            if (solver.Solve(payoffs, Temperature).Status != Status.Ok)
            {
                throw new NotConvergedException(Temperature);
            }

            var counts = new PlayCounts(game);
            Draw.Plays(ref random, solver.Policies, design.Plays, counts);
            foreach ((int series, Method method) in MatrixTrial.Methods.Index())
            {
                Estimator estimator = method.Estimator(game, dynamics);
                Record(
                    new(design.IsSeparate ? estimator.WithSeparateTemperatures() : estimator, counts, Scale.Norm(1)),
                    truth,
                    series,
                    tally
                );
            }
        }

        private static double Covers(Interval? interval, double truth) => interval?.Contains(truth) == true ? 1 : 0;

        private static void Record(FitReport report, double[] truth, int series, Tally tally)
        {
            PlayerTemperatures? both = report.Temperatures;
            tally.Record(
                series,
                Status.Ok,
                Covers(report.Intervals?.Temperature, Temperature),
                both is null ? double.NaN : Covers(both.Column.Interval, ColumnTemperature),
                both is null ? double.NaN : Covers(both.Ratio.Interval, Temperature / ColumnTemperature),
                truth.Length == 1
                    ? double.NaN
                    : truth.Select((weight, k) => Covers(report.Intervals?.Weights[k], weight)).Average()
            );
        }

        private FeatureGame DrawGame(ref RandomSource random)
        {
            _drawn.Redraw(ref random);
            if (!design.IsGeneralSum)
            {
                return _drawn.Game;
            }

            int[] actions = [.. Enumerable.Repeat(design.Actions, design.States)];
            double[] ofColumn = new double[_drawn.Features.Length];
            Draw.Normals(ref random, ofColumn);
            return FeatureGame.GeneralSum(actions, actions, design.Features, _drawn.Features, ofColumn);
        }
    }
}
