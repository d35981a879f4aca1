namespace BlindIgt.Fast;

/// <summary>Where a <see cref="Trial"/> records its outcomes. A series is a method or any other variant; a metric is a number measured under each.</summary>
public sealed class Tally
{
    internal const int StatusCount = (int)Status.NashLimit + 1;

    private readonly int _series;
    private readonly int _metrics;

    // For each series, its count of each status and then of each metric; and for each metric, a sum and a sum of squares.
    private readonly long[] _counts;
    private readonly long[] _digits;

    /// <summary>Starts empty. A sweep makes its own; make one to try a trial out.</summary>
    /// <param name="series">From 1 to 1,000.</param>
    /// <param name="metrics">From 1 to 1,000.</param>
    public Tally(int series, int metrics)
    {
        Guard.InRange(series, 1, 1000);
        Guard.InRange(metrics, 1, 1000);
        _series = series;
        _metrics = metrics;

        // The spare line at each end keeps two threads' tallies from sharing one.
        _counts = new long[(series * (StatusCount + metrics)) + 16];
        _digits = new long[series * metrics * 2 * ExactSum.Digits];
    }

    /// <summary>Counts the status and, if it is <see cref="Status.Ok"/>, adds the metrics to their sums. It allocates nothing.</summary>
    /// <param name="series">Which series.</param>
    /// <param name="status">How the trial came out.</param>
    /// <param name="metrics">One value for each metric. NaN, or a size past 1e150, marks one that this trial does not have.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Record(int series, Status status, params ReadOnlySpan<double> metrics)
    {
        Guard.Index(series, _series);
        Guard.Index((int)status, StatusCount, nameof(status));
        Guard.Length(metrics.Length, _metrics, nameof(metrics));
        Span<long> counts = Counts(series);
        counts[(int)status]++;
        for (int k = 0; status == Status.Ok && k < metrics.Length; k++)
        {
            double value = metrics[k];
            double square = value * value;
            if (Math.Abs(value) <= Limits.MaxMagnitude)
            {
                counts[StatusCount + k]++;
                ExactSum.Add(Digits(series, k, 0), value);
                ExactSum.Add(Digits(series, k, 1), square);
                ExactSum.Add(Digits(series, k, 1), Math.FusedMultiplyAdd(value, value, -square));
            }
        }
    }

    /// <summary>What has been recorded so far in one series.</summary>
    public SeriesTotals Totals(int series)
    {
        Guard.Index(series, _series);
        return new(
            Counts(series).ToArray(),
            [.. Enumerable.Range(0, 2 * _metrics).Select(i => ExactSum.Read(Digits(series, i / 2, i % 2)))]
        );
    }

    internal void Clear()
    {
        Array.Clear(_counts);
        Array.Clear(_digits);
    }

    private Span<long> Counts(int series) =>
        _counts.AsSpan(8 + (series * (StatusCount + _metrics)), StatusCount + _metrics);

    private Span<long> Digits(int series, int metric, int power) =>
        _digits.AsSpan(((((series * _metrics) + metric) * 2) + power) * ExactSum.Digits, ExactSum.Digits);
}
