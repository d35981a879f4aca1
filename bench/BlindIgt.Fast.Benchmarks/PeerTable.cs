using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>Us beside C++ on Eigen and OpenBLAS, on the same inputs. A unit is Eigen's fixed-size 10 x 10 fit, timed again beside each row.</summary>
internal static class PeerTable
{
    private const int Ring = 256;

    public static void PrintHeader() => Header("Work, one thread", "Ours", "Fastest peer", "Ratio", "Target", "");

    public static void Print()
    {
        PrintHeader();
        foreach (
            (int actions, int features, int samples) in new[]
            {
                (10, 5, Ring),
                (20, 8, Ring),
                (100, 20, 32),
                (500, 50, 4),
            }
        )
        {
            var inputs = new FitInputs(actions, features, samples);
            Race(
                $"NLS fit, {actions} x {actions}, d = {features}",
                inputs.OneAtATime(new NlsEstimator(inputs.Game)),
                inputs.Answers,
                inputs.OnEigen("nls_fixed", "nls_dynamic"),
                2
            );
        }

        var small = new FitInputs(10, 5, Ring);
        Peer[] unit = small.OnEigen("nls_fixed");
        void InUnits(string name, Work work, double? mostUnits = null, double? leastSpeedUp = null)
        {
            double[] times = Best([work, .. unit.Select(peer => new Work(peer.Run, Ring))]);
            double units = times[0] / times[1..].Min();
            Row(
                name,
                Show(times[0]),
                $"unit: {Show(times[1..].Min())}",
                units < 0.4 ? $"{1 / units:F1} x" : $"{units:F2} units",
                mostUnits is not null ? $"at most {mostUnits}"
                    : leastSpeedUp is not null ? $"{leastSpeedUp} x"
                    : "",
                (mostUnits ?? 1 / leastSpeedUp) is double limit ? Verdict(units <= limit) : ""
            );
        }

        InUnits(
            "batched NLS, 10 x 10, d = 5, one game",
            Workloads.BatchOfOneGame(small),
            leastSpeedUp: Simd.WidthInBits == 512 ? 8 : 4
        );
        InUnits("the same, a game for each fit", Workloads.BatchOfManyGames(10, 5, 64));
        InUnits(
            "the same, on each game's first fit",
            Workloads.FirstFits(new(1, 10, 5, 2, 10_000, 64)),
            leastSpeedUp: 2
        );
        InUnits("NLS fit, 1,000 states of 3 x 3, d = 4", Workloads.ManyStates());
        InUnits("cold QRE, 10 x 10, tau = 2", Workloads.ColdQre(10, 2, Ring), 1.5);
        InUnits("the same, batched", Workloads.ColdQre(10, 2, Ring, batch: true));
        InUnits("cold QRE, 10 x 10, tau = 0.01", Workloads.ColdQre(10, 0.01, Ring), 40);
        InUnits("maximum-likelihood fit, Table 1 setting", Workloads.Likelihood(10, 5, 64), 15);
        InUnits("the same with 1,000 plays", Workloads.Likelihood(10, 5, 64, playsPerAction: 100));
        InUnits("whole sweep trial, Table 1 setting", Workloads.SweepTrials(10, 5, 8192), 5);

        foreach (
            (int rows, int columns, int count) in new[]
            {
                (18, 5, Ring),
                (38, 8, 64),
                (198, 20, 8),
                (998, 50, 2),
                (2000, 50, 2),
            }
        )
        {
            LeastSquares(rows, columns, count);
        }

        LikelihoodTable.Print();
        LargeGame(500, 2);
        LargeGame(1000, 3);
        TracerTable.Print();
    }

    private static void LeastSquares(int rows, int columns, int count)
    {
        double[] a = Workloads.Normals(count * rows * columns, 1);
        double[] b = Workloads.Normals(count * rows, 2);
        double[] x = new double[count * columns];
        var solver = new LeastSquares(columns);
        void Pass()
        {
            for (int i = 0; i < count; i++)
            {
                solver.Solve(
                    a.AsSpan(i * rows * columns, rows * columns),
                    b.AsSpan(i * rows, rows),
                    x.AsSpan(i * columns, columns)
                );
            }
        }

        Race(
            $"least squares, {rows:N0} x {columns}",
            new(Pass, count),
            x,
            Peer.Make(["qr_fixed", "qr_dynamic", "gelsy"], (rows, columns, count), a, b, x.Length),
            1
        );
    }

    private static void LargeGame(int actions, double leastSpeedUp)
    {
        const double Temperature = 0.01;
        double[] payoffs = Workloads.Normals(actions * actions, 1);
        double[] answer = new double[2 * actions];
        var solver = new QreSolver(actions, actions);
        var ours = new Work(() =>
            Require(solver.Solve(payoffs, Temperature, answer.AsSpan(..actions), answer.AsSpan(actions..)).Status)
        );

        // The peer's schedule is tuned to this very game, and only its quickest is raced.
        Peer[] schedules =
        [
            .. ((int[])[3, 5, 10, 100]).SelectMany(growth =>
                Peer.Make(["qre_dense"], (actions, growth, 0), payoffs, [Temperature], answer.Length).Take(1)
            ),
        ];
        Peer quickest = schedules.MinBy(peer => Once(peer.Run))!;
        Race(
            $"cold QRE, {actions:N0} x {actions:N0}, tau = {Temperature}",
            ours,
            [quickest],
            peer => Agree($"the QRE and {peer.Name}", peer.Answers, answer, 1e-7),
            leastSpeedUp
        );
    }

    private static void Race(string name, Work ours, double[] answers, Peer[] peers, double leastSpeedUp) =>
        Race(name, ours, peers, peer => Agree($"{name} and {peer.Name}", peer.Answers, answers), leastSpeedUp);

    public static void Race(string name, Work ours, Peer[] peers, Action<Peer> checkAnswers, double leastSpeedUp)
    {
        double[] times = Best([ours, .. peers.Select(peer => new Work(peer.Run, ours.Items))]);
        Array.ForEach(peers, checkAnswers);
        (Peer fastest, double time) = peers.Zip(times[1..]).MinBy(entry => entry.Second);
        Row(
            name,
            Show(times[0]),
            $"{Show(time)} ({fastest.Name})",
            $"{time / times[0]:F2} x",
            $"{leastSpeedUp} x",
            Verdict(time / times[0] >= leastSpeedUp)
        );
        Array.ForEach(peers, peer => peer.Dispose());
    }
}
