namespace BlindIgt.Fast;

/// <summary>A joint confidence set for (theta, tau), with a membership test and the range of each parameter over it. It serves one thread.</summary>
public sealed unsafe class ConfidenceSet
{
    private readonly Func<double[], double, double> _statistic;
    private readonly Lazy<PerParameter<Interval>?> _bounds;
    private readonly Scale _scale;
    private readonly int _count;

    private ConfidenceSet(
        FitSnapshot fit,
        double threshold,
        Func<double[], double, double> statistic,
        Func<PerParameter<Interval>?> bounds
    )
    {
        _scale = fit.Scale;
        _count = fit.Beta.Length;
        Threshold = threshold;
        _statistic = statistic;
        _bounds = new(bounds);
    }

    /// <summary>The largest statistic that a member has: a chi-square quantile, or the paper's kappa.</summary>
    public double Threshold { get; }

    /// <summary>The range of tau and of each weight over the set, or null if the set is empty. It is worked out on first use.</summary>
    public PerParameter<Interval>? Bounds => _bounds.Value;

    /// <summary>
    /// The likelihood-ratio set, at the report's level. It has as many degrees of freedom as there are features (or free
    /// frequencies, if fewer), whatever the estimated rank, so it still covers when the rank condition fails.
    /// </summary>
    /// <exception cref="ArgumentException">The report's sample size is unknown.</exception>
    public static ConfidenceSet Calibrated(FitReport report)
    {
        RequireSampleSize(report);
        FitSnapshot best = report.Best;
        var mle = (MleEstimator)best.Estimator;
        double threshold = SpecialFunctions.ChiSquareQuantile(
            report.Level,
            Math.Clamp(mle.Sample.FreeFrequencies, 1, best.Beta.Length)
        );
        double Statistic(double[] theta, double temperature)
        {
            Climber climber = mle.Search.Climber;
            mle.Game.Table.ToScaled([.. theta.Select(weight => weight / temperature)], climber.Point);
            mle.Likelihood.Forget();

            // Past the radius the likelihood has reached its limit, and the solver would soon fail.
            Rows.Scale<Vec64>(
                Math.Min(1, climber.Radius / climber.Length(climber.Point)),
                climber.Point,
                climber.Point,
                theta.Length
            );
            climber.Visit(mle.Likelihood);
            return Math.Max(0, 2 * (mle.LogLikelihood - climber.Value));
        }

        return new(best, threshold, Statistic, () => best.Ranges(Math.Sqrt(threshold), correctLength: false));
    }

    /// <summary>
    /// The paper's set (section 4.6): |X theta - tau y|^2 at most kappa, with the paper's own constants and delta = 1 - level.
    /// It is valid, and so wide that it usually holds -theta too.
    /// </summary>
    /// <param name="report">A report under <see cref="Scale.Norm"/>, by either method.</param>
    /// <param name="counts">The plays that the report was made from.</param>
    /// <param name="maxTemperature">The paper's tau_max, an upper bound on the true temperature.</param>
    /// <param name="leastProbability">The paper's xi, a lower bound on every equilibrium probability. By default, the least observed frequency.</param>
    /// <param name="featureBound">The paper's L, an upper bound on the length of a feature vector. By default, the longest.</param>
    public static ConfidenceSet Paper(
        FitReport report,
        PlayCounts counts,
        double maxTemperature,
        double? leastProbability = null,
        double? featureBound = null
    )
    {
        RequireSampleSize(report);
        Guard.Positive(maxTemperature);
        Guard.Positive(featureBound ?? 1, nameof(featureBound));
        Guard.That(
            leastProbability is null or (> 0 and <= 1),
            leastProbability ?? 0,
            "above 0 and at most 1",
            nameof(leastProbability)
        );
        Scale scale = report.Fit.Scale;
        if (scale.Kind != ScaleKind.Norm || report.Estimator.Model.DescribesRewards)
        {
            throw new ArgumentException("The paper's set needs Scale.Norm and features of Q.", nameof(report));
        }

        FeatureGame game = report.Estimator.Game;
        var nls = new NlsEstimator(game) { PseudoCount = (report.Estimator as NlsEstimator)?.PseudoCount ?? 0.5 };
        var fit = new FitSnapshot(nls, counts, scale);
        int[] states = [.. Enumerable.Range(0, game.StateCount).Where(nls.Sample.BothSeen)];
        var constants = new PaperConstants(
            game,
            states,
            nls.Observed,
            nls.Sample.Total,
            1 - report.Level,
            leastProbability,
            featureBound
        );
        double kappa =
            states.Length == 0
                ? double.PositiveInfinity
                : Math.Pow(((constants.CX * scale.Value) + (constants.CY * maxTemperature)) * constants.Epsilon, 2);
        var residual = new PaperResidual(nls, states, scale.Value);
        return new(fit, kappa, residual.Statistic, () => residual.Bounds(fit, kappa));
    }

    /// <summary>The statistic that <see cref="Contains"/> compares with <see cref="Threshold"/>.</summary>
    public double Statistic(ReadOnlySpan<double> theta, double temperature)
    {
        Guard.Length(theta.Length, _count, nameof(theta));
        Guard.Numbers(theta);
        Guard.Positive(temperature);
        return _statistic(theta.ToArray(), temperature);
    }

    /// <summary>Whether these parameters are in the set. They must also satisfy the scale, to 1 part in 10,000, which allows for rounded input.</summary>
    public bool Contains(ReadOnlySpan<double> theta, double temperature) =>
        Statistic(theta, temperature) <= Threshold
        && Math.Abs((_scale.Kind == ScaleKind.Temperature ? temperature / _scale.Value : _scale.Lambda(theta)) - 1)
            <= 1e-4;

    private static void RequireSampleSize(FitReport report)
    {
        ArgumentNullException.ThrowIfNull(report);
        if (!report.SampleSizeIsKnown)
        {
            throw new ArgumentException(
                "The counts are shares of a sample of unknown size, so there is no confidence set.",
                nameof(report)
            );
        }
    }
}
