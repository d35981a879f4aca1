using System.Diagnostics;
using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>A simulator's step, timed one by one: fade the counts, observe a play, and refit. The clock's own cost is in the figures.</summary>
internal static class Latency
{
    private const int Steps = 1_000_000;
    private const int WarmUpSteps = 500_000;

    public static void Print()
    {
        Header("A million steps, 10 x 10, d = 5", "p50", "p99", "p99.9", "Worst", "Bytes allocated", "Collections");
        var inputs = new FitInputs(10, 5, 3);
        var nls = new NlsEstimator(inputs.Game);
        var mle = new MleEstimator(inputs.Game);
        double[] theta = new double[5];
        Scale scale = Scale.Norm(1);
        Measure("NLS", inputs, inputs.Samples[1], counts => nls.Fit(counts, scale, theta));
        Measure("maximum likelihood, `Refit`", inputs, inputs.Samples[2], counts => mle.Refit(counts, scale, theta));
    }

    private static void Measure(string name, FitInputs inputs, PlayCounts counts, Func<PlayCounts, FitSummary> refit)
    {
        double[] shares = [.. inputs.Totals[..20].Select(total => total / 10_000)];
        long[] ticks = new long[Steps];
        var random = new RandomSource(1);
        void Run(int steps)
        {
            for (int step = 0; step < steps; step++)
            {
                int row = Draw.Action(ref random, shares.AsSpan(..10));
                int column = Draw.Action(ref random, shares.AsSpan(10..));
                long start = Stopwatch.GetTimestamp();
                counts.Decay(0.9999);
                counts.Observe(0, row, column);
                Require(refit(counts).Status);
                ticks[step] = Stopwatch.GetTimestamp() - start;
            }
        }

        Run(WarmUpSteps);
        long bytes = GC.GetAllocatedBytesForCurrentThread();
        int collections = GC.CollectionCount(0);
        Run(Steps);
        bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;
        collections = GC.CollectionCount(0) - collections;
        Array.Sort(ticks);
        string At(double share) => Show(ticks[(int)(share * (Steps - 1))] * 1e9 / Stopwatch.Frequency);
        Row(name, At(0.5), At(0.99), At(0.999), At(1), $"{bytes}", $"{collections}");
    }
}
