using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>The same calls from C#, and from C++ through the C library, on one 10 x 10 game with 5 features.</summary>
internal static class CallsFromC
{
    private const int Actions = 10;
    private const int Features = 5;
    private const int Calls = 100;
    private const double MostExtraNanoseconds = 50;

    public static void Print()
    {
        double[] features = Workloads.Normals(Actions * Actions * Features, 1);
        FeatureGame game = FeatureGame.Matrix(Actions, Actions, Features, features);
        double[] payoffs = new double[game.PairCount];
        game.Payoffs(Workloads.Normals(Features, 2), payoffs);
        var solver = new GameSolver(game);
        Require(solver.Solve(payoffs, 4).Status);
        var counts = new PlayCounts(game);
        var random = new RandomSource(1);
        Draw.Plays(ref random, solver.Policies, 10_000, counts);
        double[] totals =
        [
            .. Enumerable.Range(0, Actions).Select(a => counts.Row(0, a)),
            .. Enumerable.Range(0, Actions).Select(b => counts.Column(0, b)),
        ];
        var nls = new NlsEstimator(game);
        var mle = new MleEstimator(game);
        double[] theta = new double[Features];
        double[] play = new double[2 * Actions];
        var scratch = new PlayCounts(game);
        double Solve()
        {
            solver.Solve(payoffs, 4);
            solver.Policies.Row(0).CopyTo(play);
            solver.Policies.Column(0).CopyTo(play.AsSpan(Actions));
            return play[0];
        }

        double Observe()
        {
            scratch.Observe(0, 1, 2);
            return 1;
        }

        (string Name, Func<double> Call)[] calls =
        [
            ("observe a play", Observe),
            ("NLS fit", () => nls.Fit(counts, Scale.Norm(1), theta).Temperature),
            ("likelihood fit", () => mle.Fit(counts, Scale.Norm(1), theta).Temperature),
            ("solve", Solve),
        ];
        Header("Call", "C#, under the JIT", "C", "Extra", $"Target: {MostExtraNanoseconds} ns");
        foreach ((int kind, (string name, Func<double> call)) in calls.Index())
        {
            using Peer fromC = Peer.Make(
                ["c_library"],
                (kind, Calls, Simd.WidthInBits),
                features,
                [.. totals, .. payoffs],
                1
            )[0];
            void Pass()
            {
                for (int i = 0; i < Calls; i++)
                {
                    call();
                }
            }

            double[] times = Best(new Work(Pass, Calls), new Work(fromC.Run, Calls));
            Agree(name, [call()], fromC.Answers);
            Row(
                name,
                Show(times[0]),
                Show(times[1]),
                $"{times[1] - times[0]:F0} ns",
                Verdict(times[1] - times[0] <= MostExtraNanoseconds)
            );
        }
    }
}
