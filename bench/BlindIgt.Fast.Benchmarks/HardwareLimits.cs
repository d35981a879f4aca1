using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>How near one core's measured limits the NLS fit comes, and what each piece of work costs with ten times the actions.</summary>
internal static class HardwareLimits
{
    private const int Operations = 960_000;

    public static void Print()
    {
        double peak = Operations / Fastest("peak_fma", Operations);
        Console.WriteLine($"Peak FMA rate: {peak:F0} GFLOP/s.\n");
        Header("NLS fit", "Time", "Share of peak FMA rate", "Features", "Share of the rate of just reading them");
        foreach (
            (int actions, int features, bool batch) in new[]
            {
                (10, 5, true),
                (10, 5, false),
                (20, 8, false),
                (100, 20, false),
                (500, 50, false),
            }
        )
        {
            var inputs = new FitInputs(actions, features, Math.Max(4, 2560 / actions));
            int values = actions * actions * features;
            double time = Best(
                batch ? Workloads.BatchOfOneGame(inputs) : inputs.OneAtATime(new NlsEstimator(inputs.Game))
            )[0];

            // Two contractions and the QR. Padding and logarithms are not counted as useful.
            double useful = (4.0 * values) + (2.0 * ((2 * actions) - 2) * features * (features + 1));
            double read = values < 100_000 ? double.NaN : Fastest("peak_read", values);
            Row(
                $"{actions} x {actions}, d = {features}{(batch ? ", batched" : "")}",
                Show(time),
                $"{useful / time / peak * 100:F0}%",
                $"{values * 8 / 1e3:N0} kB",
                double.IsNaN(read) ? "" : $"{read / time * 100:F0}% of {values * 8 / read:F0} GB/s"
            );
        }

        Console.WriteLine();
        Header("Work", "Time", "With ten times the actions", "Ratio");
        foreach ((int actions, int features) in new[] { (10, 5), (20, 8), (100, 20) })
        {
            Grow($"NLS fit, {actions} x {actions}, d = {features}", factor => Fits(actions * factor, features));
        }

        Grow("NLS fit, 500 x 500, d = 50 (ten times the pairs: 1,581 x 1,581)", factor =>
            Fits(factor == 1 ? 500 : 1581, 50)
        );
        Grow("batched NLS, 10 x 10, d = 5", factor => Workloads.BatchOfOneGame(new FitInputs(10 * factor, 5, 64)));
        Grow("cold QRE, 10 x 10, tau = 2", factor => Workloads.ColdQre(10 * factor, 2, 64));
        Grow("cold QRE, 10 x 10, tau = 0.01", factor => Workloads.ColdQre(10 * factor, 0.01, 64));
        Grow("maximum-likelihood fit, 10 x 10, d = 5", factor => Workloads.Likelihood(10 * factor, 5, 16));
        Grow("sweep trial, 10 x 10, d = 5", factor => Workloads.SweepTrials(10 * factor, 5, factor == 1 ? 8192 : 256));
        Grow("least squares, 2,000 x 50 (ten times the rows)", factor => Regression(2000 * factor, 50));
    }

    private static Work Fits(int actions, int features)
    {
        var inputs = new FitInputs(actions, features, Math.Max(2, 2560 / actions));
        return inputs.OneAtATime(new NlsEstimator(inputs.Game));
    }

    private static Work Regression(int rows, int columns)
    {
        double[] a = Workloads.Normals(rows * columns, 1);
        double[] b = Workloads.Normals(rows, 2);
        double[] x = new double[columns];
        var solver = new LeastSquares(columns);
        return new(() => solver.Solve(a, b, x));
    }

    private static void Grow(string name, Func<int, Work> atFactor)
    {
        double[] times = Best(atFactor(1), atFactor(10));
        Row(name, Show(times[0]), Show(times[1]), $"{times[1] / times[0]:F0}");
    }

    private static double Fastest(string maker, int size)
    {
        Peer[] builds = Peer.Make([maker], (size, 0, 0), [], [], 1);
        double time = Best([.. builds.Select(peer => new Work(peer.Run))]).Min();
        Array.ForEach(builds, peer => peer.Dispose());
        return time;
    }
}
