namespace BlindIgt.Fast.Benchmarks;

/// <summary>The timed work that has no peer. Each checks its own answers.</summary>
internal static class Workloads
{
    public static double[] Normals(int count, int seed)
    {
        double[] values = new double[count];
        var random = new RandomSource(seed);
        Draw.Normals(ref random, values);
        return values;
    }

    public static Work BatchOfOneGame(FitInputs inputs) =>
        Batch([.. inputs.Samples.Select(_ => inputs.Game)], inputs.Samples, shared: true);

    public static Work BatchOfManyGames(int actions, int features, int count)
    {
        FitInputs[] inputs = [.. Enumerable.Range(1, count).Select(seed => new FitInputs(actions, features, 1, seed))];
        return Batch(
            [.. inputs.Select(input => input.Game)],
            [.. inputs.Select(input => input.Samples[0])],
            shared: false
        );
    }

    /// <summary>Batched NLS on games that were just built, so that nothing is known about them yet.</summary>
    public static Work FirstFits(GameSet set)
    {
        FeatureGame[] games = set.Games;
        var estimator = new NlsBatchEstimator(games[0]);
        double[] thetas = new double[games.Length * games[0].FeatureCount];
        var fits = new FitSummary[games.Length];
        void Pass() => estimator.Fit(games, set.Samples, Scale.Norm(1), thetas, fits);
        Pass();
        Timing.Agree(
            "the first fits",
            [
                .. games
                    .Zip(set.Samples)
                    .SelectMany(pair => new NlsEstimator(pair.First).Fit(pair.Second, Scale.Norm(1)).Theta),
            ],
            thetas
        );
        return new(Pass, games.Length) { Renew = () => games = set.NewGames() };
    }

    public static Work ManyStates()
    {
        var set = new GameSet(1000, 3, 4, 1, 1000, 1);
        return set.Fits([new NlsEstimator(set.Games[0])]);
    }

    public static Work ColdQre(int actions, double temperature, int count, bool batch = false)
    {
        int cells = actions * actions;
        double[] payoffs = Normals(count * cells, 1);
        double[] rows = new double[count * actions];
        double[] columns = new double[count * actions];
        var results = new SolveSummary[count];
        var solver = new QreSolver(actions, actions);
        var batchSolver = new QreBatchSolver(actions, actions);
        Action pass = batch
            ? () => batchSolver.Solve(payoffs, temperature, rows, columns, results)
            : () =>
            {
                for (int i = 0; i < count; i++)
                {
                    results[i] = solver.Solve(
                        payoffs.AsSpan(i * cells, cells),
                        temperature,
                        rows.AsSpan(i * actions, actions),
                        columns.AsSpan(i * actions, actions)
                    );
                }
            };
        pass();
        Array.ForEach(results, result => Timing.Require(result.Status));

        // Each player's strategy must be the logit response to the other's.
        double[] Response(Func<int, int, int, double> payoff, double[] other) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .SelectMany(i =>
                    {
                        double[] logits =
                        [
                            .. Enumerable
                                .Range(0, actions)
                                .Select(own =>
                                    Enumerable.Range(0, actions).Sum(b => payoff(i, own, b) * other[(i * actions) + b])
                                    / temperature
                                ),
                        ];
                        double[] weights = [.. logits.Select(logit => Math.Exp(logit - logits.Max()))];
                        return weights.Select(weight => weight / weights.Sum());
                    }),
            ];
        Timing.Agree(
            "the QRE's rows",
            Response((i, a, b) => payoffs[(i * cells) + (a * actions) + b], columns),
            rows,
            1e-7
        );
        Timing.Agree(
            "the QRE's columns",
            Response((i, b, a) => -payoffs[(i * cells) + (a * actions) + b], rows),
            columns,
            1e-7
        );
        return new(pass, count);
    }

    /// <summary>Cold fits of many games, since the cost of a search depends on the game.</summary>
    public static Work Likelihood(int actions, int features, int games, long playsPerAction = 1000)
    {
        Work[] each =
        [
            .. Enumerable
                .Range(1, games)
                .Select(seed => new FitInputs(actions, features, 4, seed, playsPerAction))
                .Select(inputs => inputs.OneAtATime(new MleEstimator(inputs.Game))),
        ];
        return new(() => Array.ForEach(each, work => work.Pass()), each.Sum(work => work.Items));
    }

    /// <summary>Whole sweeps, so the cost of setting one up and of keeping its totals is in the figure.</summary>
    public static Work SweepTrials(int actions, int features, int trials, int threads = 1)
    {
        var setting = new RecoverySetting
        {
            Rows = actions,
            Columns = actions,
            Features = features,
            Samples = 1000L * actions,
            Methods = [Method.Nls],
        };
        return new(
            () =>
            {
                var sweep = new Sweep(new(Seed: 1, Cells: 1, trials, Series: 1, RecoverySetting.Metrics.Count));
                sweep.Run(_ => setting.CreateTrial(), threads);
                Timing.Agree("the sweep's count of trials", [trials], [sweep.Totals(0, 0).Count(Status.Ok)]);
            },
            trials
        );
    }

    private static Work Batch(FeatureGame[] games, PlayCounts[] samples, bool shared)
    {
        var estimator = new NlsBatchEstimator(games[0]);
        double[] thetas = new double[samples.Length * games[0].FeatureCount];
        var fits = new FitSummary[samples.Length];
        Scale scale = Scale.Norm(1);
        Action pass = shared
            ? () => estimator.Fit(samples, scale, thetas, fits)
            : () => estimator.Fit(games, samples, scale, thetas, fits);
        pass();
        Timing.Agree(
            "the batch",
            [.. games.Zip(samples).SelectMany(pair => new NlsEstimator(pair.First).Fit(pair.Second, scale).Theta)],
            thetas
        );
        return new(pass, samples.Length);
    }
}
