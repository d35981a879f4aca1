using System.Diagnostics;
using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>A simulator's step, timed one by one: fade the counts, observe a play, and refit. The clock's own cost is in the figures.</summary>
internal static class Latency
{
    private const int Steps = 1_000_000, WarmUpSteps = 500_000;

    public static void Print()
    {
        Header("A million steps, 10 x 10, d = 5", "p50", "p99", "p99.9", "Worst", "Bytes allocated", "Collections");
        var inputs = new FitInputs(10, 5, 3);
        (var nls, var mle, double[] theta, Scale scale) = (new NlsEstimator(inputs.Game), new MleEstimator(inputs.Game), new double[5], Scale.Norm(1));
        Measure("NLS", inputs, inputs.Samples[1], counts => nls.Fit(counts, scale, theta));
        Measure("maximum likelihood, `Refit`", inputs, inputs.Samples[2], counts => mle.Refit(counts, scale, theta));
    }

    private static void Measure(string name, FitInputs inputs, PlayCounts counts, Func<PlayCounts, FitSummary> refit)
    {
        double[] shares = [.. inputs.Totals[..20].Select(total => total / 10_000)];
        (long[] ticks, var random) = (new long[Steps], new RandomSource(1));
        void Run(int steps)
        {
            for (int step = 0; step < steps; step++)
            {
                (int row, int column) = (Draw.Action(ref random, shares.AsSpan(..10)), Draw.Action(ref random, shares.AsSpan(10..)));
                long start = Stopwatch.GetTimestamp();
                counts.Decay(0.9999);
                counts.Observe(0, row, column);
                Require(refit(counts).Status);
                ticks[step] = Stopwatch.GetTimestamp() - start;
            }
        }

        Run(WarmUpSteps);
        (long bytes, int collections) = (GC.GetAllocatedBytesForCurrentThread(), GC.CollectionCount(0));
        Run(Steps);
        (bytes, collections) = (GC.GetAllocatedBytesForCurrentThread() - bytes, GC.CollectionCount(0) - collections);
        Array.Sort(ticks);
        string At(double share) => Show(ticks[(int)(share * (Steps - 1))] * 1e9 / Stopwatch.Frequency);
        Row(name, At(0.5), At(0.99), At(0.999), At(1), $"{bytes}", $"{collections}");
    }
}
