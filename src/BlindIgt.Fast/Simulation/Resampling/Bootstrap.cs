namespace BlindIgt.Fast;

/// <summary>
/// A seeded bootstrap. Samples of the observed sizes are drawn from the fitted equilibrium, with any outcomes and moves that the
/// estimate rests on, and fitted again. If the report has clusters, those are resampled instead.
/// </summary>
public sealed class Bootstrap
{
    /// <summary>Draws and fits the replicates. The same seed gives the same result.</summary>
    /// <param name="report">Gives the method, the fit, the sample sizes and the level.</param>
    /// <param name="replicates">From 20 to 10,000,000; 1,000 or more for intervals.</param>
    /// <param name="seed">Any number.</param>
    /// <exception cref="ArgumentException">The report's status is not <see cref="Status.Ok"/>, or its sample size is unknown.</exception>
    public Bootstrap(FitReport report, int replicates, long seed)
    {
        ArgumentNullException.ThrowIfNull(report);
        Guard.InRange(replicates, 20, 10_000_000);
        Guard.Size((long)replicates * (report.Theta.Count + 1), Limits.MaxValues, "bootstrap values");
        if (report.Summary.Status != Status.Ok || !report.SampleSizeIsKnown)
        {
            throw new ArgumentException(
                "A bootstrap needs an identified fit to a sample of known size.",
                nameof(report)
            );
        }

        (double[] thetas, FitSummary[] fits) = Resampler.For(report).Run(replicates, seed);
        int d = report.Theta.Count;
        Replicates = replicates;
        Failures = fits.Count(fit => fit.Status != Status.Ok);

        // A replicate at either end of the range of tau is a real outcome, and leaving it out would narrow the interval.
        int[] kept = [.. Enumerable.Range(0, replicates).Where(i => fits[i].Status != Status.NotConverged)];
        double[] taus = [.. kept.Select(i => fits[i].Temperature).Order()];
        double[][] weights =
        [
            .. Enumerable
                .Range(0, d)
                .Select(k =>
                    kept.Where(i => double.IsFinite(fits[i].Temperature))
                        .Select(i => thetas[(i * d) + k])
                        .Order()
                        .ToArray()
                ),
        ];
        double z = SpecialFunctions.TwoSidedNormalQuantile(report.Level);
        StandardErrors = new(Deviation(taus), weights.Select(Deviation));
        Intervals = new(
            Percentiles(taus, report.Summary.Temperature, z),
            weights.Select((sorted, k) => Percentiles(sorted, report.Theta[k], z))
        );
    }

    /// <summary>How many samples were drawn.</summary>
    public int Replicates { get; }

    /// <summary>How many of them gave a status other than <see cref="Status.Ok"/>.</summary>
    public int Failures { get; }

    /// <summary>The standard deviations over the replicates. Tau's is infinite if any replicate had no finite temperature.</summary>
    public PerParameter<double> StandardErrors { get; }

    /// <summary>Efron's bias-corrected percentile intervals.</summary>
    public PerParameter<Interval> Intervals { get; }

    private static double Deviation(double[] sorted)
    {
        if (sorted.Length < 2 || double.IsInfinity(sorted[^1]))
        {
            return double.PositiveInfinity;
        }

        double mean = sorted.Average(value => value - sorted[0]);
        return Math.Sqrt(sorted.Sum(value => Math.Pow(value - sorted[0] - mean, 2)) / (sorted.Length - 1));
    }

    private static Interval Percentiles(double[] sorted, double estimate, double z)
    {
        if (sorted.Length == 0)
        {
            return Interval.Everything;
        }

        double below =
            (sorted.Count(value => value < estimate) + (0.5 * sorted.Count(value => value == estimate)) + 0.5)
            / (sorted.Length + 1);
        double bias = Math.CopySign(SpecialFunctions.TwoSidedNormalQuantile(Math.Abs((2 * below) - 1)), below - 0.5);
        double At(double score)
        {
            double tail = 0.5 * SpecialFunctions.ChiSquareTail(score * score, 1);
            double share = score < 0 ? tail : 1 - tail;
            return sorted[Math.Min((int)(share * sorted.Length), sorted.Length - 1)];
        }

        return new(At((2 * bias) - z), At((2 * bias) + z));
    }
}
