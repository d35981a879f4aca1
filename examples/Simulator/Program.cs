// A simulator that watches two players and refits after every play. Half-way through they grow noisier, and the fit follows.
using System.Diagnostics;
using System.Runtime.CompilerServices;
using BlindIgt.Fast;

const int StepsInAPhase = 100_000;
Console.WriteLine($"SIMD width: {Simd.WidthInBits} bits");

// Everything that allocates is built here, before the loop.
var random = new RandomSource(seed: 1);
var drawn = new RandomGame(states: 1, rows: 10, columns: 10, features: 5);
FeatureGame game = drawn.Game;
double[] payoffs = new double[game.PairCount], theta = new double[game.FeatureCount];
game.Payoffs(drawn.Theta, payoffs);
var players = new GameSolver(game);
var counts = new PlayCounts(game);
var estimator = new MleEstimator(game);
Scale scale = Scale.Norm(1);

long start = Stopwatch.GetTimestamp();
players.Solve(payoffs, temperature: 0.5);
Console.WriteLine($"first solve: {Stopwatch.GetElapsedTime(start).TotalMicroseconds:N0} us");
Draw.Plays(ref random, players.Policies, playsPerState: 10_000, counts);
foreach (Estimator first in new Estimator[] { new NlsEstimator(game), estimator })
{
    start = Stopwatch.GetTimestamp();
    first.Fit(counts, scale, theta);
    double microseconds = Stopwatch.GetElapsedTime(start).TotalMicroseconds;
    Console.WriteLine($"first fit, {first.GetType().Name}: {microseconds:N0} us");
}

foreach (double temperature in new[] { 0.5, 1.0 })
{
    (FitSummary fit, long allocated) = Watch(temperature);
    Console.WriteLine($"true tau {temperature:F1}, fitted {fit.Temperature:F3} ({fit.Status}), {allocated} bytes allocated");
}

// Without the attribute the JIT would compile this loop again while it runs, which is a pause and allocates.
[MethodImpl(MethodImplOptions.AggressiveOptimization)]
(FitSummary Fit, long Allocated) Watch(double temperature)
{
    long before = GC.GetAllocatedBytesForCurrentThread();
    players.Solve(payoffs, temperature, warmStart: true);
    FitSummary fit = default;
    for (int step = 0; step < StepsInAPhase; step++)
    {
        counts.Decay(0.9999);
        counts.Observe(state: 0, Draw.Action(ref random, players.Policies.Row(0)), Draw.Action(ref random, players.Policies.Column(0)));
        fit = estimator.Refit(counts, scale, theta);
    }

    return (fit, GC.GetAllocatedBytesForCurrentThread() - before);
}
