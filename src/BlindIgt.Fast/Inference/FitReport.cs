namespace BlindIgt.Fast;

/// <summary>The G-squared test of the model, at its maximum-likelihood fit, against the observed frequencies.</summary>
public readonly record struct GoodnessOfFit
{
    /// <summary>Twice the log-likelihood that the model gives up against the observed frequencies themselves.</summary>
    public double Statistic { get; internal init; }

    /// <summary>Free frequencies less identified parameters.</summary>
    public int DegreesOfFreedom { get; internal init; }

    /// <summary>The chance of so large a statistic if the model is right; null with no degrees of freedom or no known sample size.</summary>
    public double? P { get; internal init; }
}

/// <summary>
/// A fit with its uncertainty: standard errors, intervals, what is identified, and how well the model fits.
/// Making one allocates, and costs some tens of fits. Transitions are taken as known, even if they were estimated;
/// a bootstrap allows for them.
/// </summary>
public sealed class FitReport
{
    private readonly FitSnapshot _fit;
    private readonly FitSnapshot _best;

    /// <summary>Fits the counts and works out the uncertainty.</summary>
    /// <param name="estimator">Gives the method and the model. It is left as it was.</param>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="level">The coverage of each interval, and of the confidence sets.</param>
    public unsafe FitReport(Estimator estimator, PlayCounts counts, Scale scale, double level = 0.95)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        Guard.Level(level);
        Level = level;
        _fit = new FitSnapshot(estimator.Twin(), counts, scale);
        _best = estimator is MleEstimator ? _fit : new FitSnapshot(MleEstimator.Like(estimator), counts, scale);
        Sample sample = _best.Estimator.Sample;
        Unidentified = [.. Estimator.Unidentified.ToArray().Chunk(estimator.Game.FeatureCount)];
        IdentifiedRanges = _fit.Identified();
        bool solved = Estimator.TryPredict(out Policies equilibrium);
        Summary = solved ? _fit.Summary : _fit.Summary with { Status = Status.NotConverged };
        Equilibrium = equilibrium;
        LogLikelihood = Rows.Dot<Vec64>(sample.Counts, equilibrium.Logs, sample.Shape.SlotCount);
        UniformLogLikelihood = sample.UniformLogLikelihood();
        SampleSizeIsKnown = sample.SizeIsKnown;
        ChoiceCount = sample.Size;
        double statistic = Math.Max(
            0,
            2 * (sample.SaturatedLogLikelihood<Vec64>() - ((MleEstimator)_best.Estimator).LogLikelihood)
        );
        int freedom = Math.Max(0, sample.FreeFrequencies - _best.Summary.Rank);
        bool testable = freedom > 0 && SampleSizeIsKnown && _best.Summary.Status != Status.NotConverged;
        GoodnessOfFit = new()
        {
            Statistic = statistic,
            DegreesOfFreedom = freedom,
            P = testable ? SpecialFunctions.ChiSquareTail(statistic, freedom) : null,
        };
        if (SampleSizeIsKnown && Summary.Status != Status.NotConverged)
        {
            StandardErrors = _fit.StandardErrors();
            Intervals = _fit.Ranges(SpecialFunctions.TwoSidedNormalQuantile(level), correctLength: true);
        }
    }

    /// <summary>The report's own estimator, holding this fit: ask it for beta or for the rewards. Fitting with it again spoils the report.</summary>
    public Estimator Estimator => _fit.Estimator;

    /// <summary>The status, tau and the rank.</summary>
    public FitSummary Summary { get; }

    /// <summary>The weights, in the order of the features.</summary>
    public IReadOnlyList<double> Theta => _fit.Theta;

    /// <summary>The coverage that was asked for.</summary>
    public double Level { get; }

    /// <summary>The equilibrium at the fitted weights and temperature, to set beside the observed frequencies.</summary>
    public Policies Equilibrium { get; }

    /// <summary>False if there are no plays or every player's counts sum to 1. There are then no standard errors, intervals or test.</summary>
    public bool SampleSizeIsKnown { get; }

    /// <summary>Choices over both players and all states: two for each play in which both were seen.</summary>
    public double ChoiceCount { get; }

    /// <summary>
    /// By the delta method, from the Fisher information or NLS's sandwich. Infinite for what is not identified,
    /// and 0 for what the scale fixes. Null if the sample size is unknown or the fit did not converge.
    /// </summary>
    public PerParameter<double>? StandardErrors { get; }

    /// <summary>Profile intervals, open where the data set no bound. Null when <see cref="StandardErrors"/> is.</summary>
    public PerParameter<Interval>? Intervals { get; }

    /// <summary>Orthonormal directions of theta / tau about which the data say nothing.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Unidentified { get; }

    /// <summary>The range of each parameter over all that fit exactly as well. With full rank, each is a single point.</summary>
    public PerParameter<Interval> IdentifiedRanges { get; }

    /// <summary>The sum of count x log probability over both players, at this fit.</summary>
    public double LogLikelihood { get; }

    /// <summary>The same for players who choose uniformly at random.</summary>
    public double UniformLogLikelihood { get; }

    /// <summary>Akaike's criterion, counting the identified parameters. Lower is better.</summary>
    public double Aic => (2 * Summary.Rank) - (2 * LogLikelihood);

    /// <summary>Schwarz's criterion, with <see cref="ChoiceCount"/> as the sample size. Lower is better.</summary>
    public double Bic => (Summary.Rank * Math.Log(Math.Max(ChoiceCount, 1))) - (2 * LogLikelihood);

    /// <summary>The test of the model. It is the same under both methods, so that NLS's own error is not blamed on the model.</summary>
    public GoodnessOfFit GoodnessOfFit { get; }

    internal FitSnapshot Fit => _fit;

    /// <summary>The maximum-likelihood fit, whatever the method.</summary>
    internal FitSnapshot Best => _best;

    /// <summary>The highest log-likelihood at each of these temperatures, over the weights that the scale allows.</summary>
    /// <exception cref="InvalidOperationException">The scale fixes the temperature.</exception>
    public double[] ProfileLogLikelihood(ReadOnlySpan<double> temperatures)
    {
        Guard.Within(temperatures, 1 / Limits.MaxMagnitude, Limits.MaxMagnitude);
        if (_best.Scale.Kind == ScaleKind.Temperature)
        {
            throw new InvalidOperationException("The scale fixes the temperature, so it has no profile.");
        }

        // Each climb starts where its neighbour on the side of the fit ended, and so stays on the ridge.
        LevelSet level = _best.Level(_ => 0);
        double[] taus = temperatures.ToArray();
        double[] profile = new double[taus.Length];
        double fitted = _best.Summary.Temperature;
        double shift = ((MleEstimator)_best.Estimator).LogLikelihood - level.Top;
        foreach (IGrouping<bool, int> side in Enumerable.Range(0, taus.Length).GroupBy(i => taus[i] < fitted))
        {
            double[] point = [.. _best.ScaledBeta];
            foreach (int i in side.OrderBy(i => side.Key ? -taus[i] : taus[i]))
            {
                profile[i] = level.ProfileOfLambda(1 / taus[i], point) + shift;
            }
        }

        return profile;
    }
}
