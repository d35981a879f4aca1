namespace BlindIgt.Fast;

/// <summary>
/// A fit with its uncertainty: standard errors, intervals, what is identified, and how well the model fits.
/// Making one allocates, and costs from tens of fits to, for a small and doubtful one, a few thousand. It keeps its own copy of
/// the data, so it gives the same answers from any thread, whatever happens to the estimator or the counts later.
/// </summary>
public sealed class FitReport
{
    // A relative error below this is no larger than the estimate's own rounding.
    private const double LeastRelativeError = 1e-11;

    // Counts that come to less than this many plays have a covariance too near overflow.
    private const double LeastPlays = 1e-100;

    private readonly Lazy<Precision> _precision;
    private readonly Lazy<IReadOnlyList<IReadOnlyList<double>>?> _covariance;

    /// <summary>Fits the counts and works out the uncertainty.</summary>
    /// <param name="estimator">Gives the method and the model. It is left as it was.</param>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="level">The coverage of each interval, and of the confidence sets.</param>
    public FitReport(Estimator estimator, PlayCounts counts, Scale scale, double level = 0.95)
        : this(new FitOptions { Level = level }, estimator, counts, scale) { }

    /// <summary>Makes a report whose standard errors and intervals, which are most of its cost, are worked out on first use.</summary>
    internal FitReport(
        Model model,
        Method method,
        PlayCounts counts,
        Scale scale,
        FitOptions options,
        FitSettings settings
    )
    {
        ArgumentNullException.ThrowIfNull(counts);
        Guard.Level(options.Level, "level");
        Level = options.Level;
        Analysis = new Analysis(model, method, settings, counts, scale, options);
        FinishedFit fit = Analysis.Fit;
        Sample sample = Sample.Of(fit.WholeCounts);
        ChoiceCount = sample.Size * sample.Unit;
        LogLikelihood = sample.LogLikelihood(fit.Equilibrium.Logs);
        UniformLogLikelihood = sample.UniformLogLikelihood() * sample.Unit;
        SampleSizeIsKnown = !options.CountsAreShares && !sample.LooksLikeShares();
        Unidentified = [.. fit.NullSpace.Basis.ToArray().Chunk(fit.Beta.Length)];
        IdentifiedRanges = fit.IdentifiedRanges();
        Landmarks = fit.FindLandmarks();

        List<Diagnostic> found = [.. Diagnosis.Of(Analysis)];
        bool isTooPrecise =
            Best.Uncertainty.Dispersion.RelativeError(Best.Fit.Point) < LeastRelativeError && Analysis.Clusters is null;
        bool hasPrecision = ChoiceCount >= LeastPlays && !isTooPrecise;
        if (!SampleSizeIsKnown || !hasPrecision)
        {
            found.Add(SampleSizeIsKnown ? Diagnostic.BeyondPrecision : Diagnostic.UnknownSampleSize);
        }

        bool canInfer = SampleSizeIsKnown && hasPrecision;
        GoodnessOfFit = TestFit(canInfer, found);
        EarlyDiagnostics = [.. found.Order()];
        _precision = new(() => Quantify(canInfer && Summary.Status != Status.NotConverged));
        _covariance = new(() =>
            StandardErrors is null
                ? null
                : DeltaMethod.Covariance(Reported.Fit, Reported.Uncertainty.Dispersion, StandardErrors)
        );
    }

    private FitReport(FitOptions options, Estimator estimator, PlayCounts counts, Scale scale)
        : this(
            (estimator ?? throw new ArgumentNullException(nameof(estimator))).Model,
            estimator.Method,
            counts,
            scale,
            options,
            estimator.Settings
        ) => _ = _precision.Value;

    /// <summary>An estimator that holds this fit: ask it for beta or for the rewards. Nothing done with it changes the report.</summary>
    public Estimator Estimator => Analysis.Estimator;

    /// <summary>The status, tau and the rank.</summary>
    public FitSummary Summary => Analysis.Fit.Summary;

    /// <summary>The weights, in the order of the features.</summary>
    public IReadOnlyList<double> Theta => Analysis.Fit.Theta.AsReadOnly();

    /// <summary>The coverage that was asked for.</summary>
    public double Level { get; }

    /// <summary>The equilibrium at the fitted weights and temperature, to set beside the observed frequencies.</summary>
    public Policies Equilibrium => Analysis.Fit.Equilibrium;

    /// <summary>In a general-sum game, the folds and bifurcations between uniform play and <see cref="Equilibrium"/>, state by state and in order.</summary>
    public IReadOnlyList<Landmark> Landmarks { get; }

    /// <summary>False if there are no plays, or the counts are shares. There are then no standard errors, intervals or test.</summary>
    public bool SampleSizeIsKnown { get; }

    /// <summary>Choices over both players and all states: two for each play in which both were seen.</summary>
    public double ChoiceCount { get; }

    /// <summary>
    /// By the delta method, from the Fisher information or NLS's sandwich. Infinite for what is not identified,
    /// and 0 for what the scale fixes. Null if the fit did not converge, or the sample size is unknown or beyond precision.
    /// </summary>
    public PerParameter<double>? StandardErrors => _precision.Value.Errors;

    /// <summary>Profile intervals, open where the data set no bound. Null when <see cref="StandardErrors"/> is.</summary>
    public PerParameter<Interval>? Intervals => _precision.Value.Intervals;

    /// <summary>
    /// The covariance of the weights and then tau, row by row. Null when <see cref="StandardErrors"/> is. The row and the column of
    /// a parameter with an infinite standard error are infinite.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>>? Covariance => _covariance.Value;

    /// <summary>Each player's temperature and their ratio, if the estimator has one for each. The members above are then about the row player's.</summary>
    public PlayerTemperatures? Temperatures => _precision.Value.Temperatures;

    /// <summary>What to know before trusting this report, gravest first. It is empty if all is well.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => _precision.Value.Diagnostics;

    /// <summary>Orthonormal directions of theta / tau about which the data say nothing.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Unidentified { get; }

    /// <summary>The range of each parameter over all that fit exactly as well. With full rank, each is a single point.</summary>
    public PerParameter<Interval> IdentifiedRanges { get; }

    /// <summary>The sum of count x log probability over both players, at this fit.</summary>
    public double LogLikelihood { get; }

    /// <summary>The same for players who choose uniformly at random.</summary>
    public double UniformLogLikelihood { get; }

    /// <summary>Akaike's criterion, counting the identified parameters. Lower is better.</summary>
    public double Aic => (2 * Fitted) - (2 * LogLikelihood);

    /// <summary>Schwarz's criterion, with <see cref="ChoiceCount"/> as the sample size. Lower is better.</summary>
    public double Bic => (Fitted * Math.Log(Math.Max(ChoiceCount, 1))) - (2 * LogLikelihood);

    /// <summary>The test of the model. It is the same under both methods, so that NLS's own error is not blamed on the model.</summary>
    public GoodnessOfFit GoodnessOfFit { get; }

    internal Analysis Analysis { get; }

    /// <summary>All of <see cref="Diagnostics"/> but those that only the intervals can show.</summary>
    internal IReadOnlyList<Diagnostic> EarlyDiagnostics { get; }

    private Profiler Best => Analysis.Best(Analysis.BestFit.Lead);

    private Profiler Reported => Analysis.Reported(Analysis.ReportedFit.Lead);

    private int Fitted => Summary.Rank + (Analysis.Given.IsTilted ? 1 : 0);

    /// <summary>Fits the counts and works out the uncertainty, given more about the data than the constructor takes.</summary>
    /// <param name="estimator">Gives the method and the model. It is left as it was.</param>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="options">The level, and what else is known of the data.</param>
    public static FitReport Create(Estimator estimator, PlayCounts counts, Scale scale, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return new(options, estimator, counts, scale);
    }

    /// <summary>
    /// The highest log-likelihood at each of these temperatures, over the weights that the scale allows and any estimated parts of the
    /// game. With clusters, its fall from the top is shrunk by tau's design effect.
    /// </summary>
    /// <exception cref="InvalidOperationException">The scale fixes the temperature.</exception>
    public double[] ProfileLogLikelihood(ReadOnlySpan<double> temperatures)
    {
        Guard.Within(temperatures, 1 / Limits.MaxMagnitude, Limits.MaxMagnitude);
        if (Best.Fit.Scale.Rule.FixesTemperature)
        {
            throw new InvalidOperationException("The scale fixes the temperature, so it has no profile.");
        }

        double top =
            Sample.Of(Best.Fit.WholeCounts).LogLikelihood(Best.Fit.Equilibrium.Logs)
            - (Best.Uncertainty.OtherDeviance / 2);
        return [.. Analysis.Best().Falls([.. temperatures]).Select(fall => top - fall)];
    }

    private GoodnessOfFit TestFit(bool canInfer, List<Diagnostic> found)
    {
        FinishedFit best = Best.Fit;
        double statistic =
            FitTest.Statistic(Sample.Of(best.WholeCounts), best.Equilibrium) + Best.Uncertainty.OtherDeviance;
        var test = new GoodnessOfFit
        {
            Statistic = statistic,
            DegreesOfFreedom = Math.Max(
                0,
                best.Sample.FreeFrequencies
                    - best.Summary.Rank
                    - Best.Uncertainty.OtherParameters
                    - (best.HasFreeRatio ? 1 : 0)
            ),
        };
        if (
            !canInfer
            || test.DegreesOfFreedom == 0
            || best.Summary.Status == Status.NotConverged
            || best.Prediction is null
        )
        {
            return test;
        }

        if (Best.Uncertainty.TestFit(best, statistic, test.DegreesOfFreedom) is not double p)
        {
            found.Add(Diagnostic.TooFewPlaysToTest);
            return test;
        }

        if (p < 1 - Level)
        {
            found.Add(Diagnostic.ModelRejected);
        }

        return test with
        {
            P = p,
        };
    }

    private Precision Quantify(bool hasIntervals)
    {
        List<Diagnostic> found = [.. EarlyDiagnostics];
        PerParameter<double>? errors = null;
        PerParameter<Interval>? intervals = null;
        if (hasIntervals)
        {
            int lead = Analysis.ReportedFit.Lead;
            var ofLead = new PlayerPrecision(Analysis, lead, Level, withWeights: true, found);
            PlayerPrecision ofRow = lead == 0 ? ofLead : new(Analysis, player: 0, Level, withWeights: false, found);
            errors = new(ofRow.Errors.Temperature, ofLead.Errors.Weights);
            intervals = new(ofRow.Intervals.Temperature, ofLead.Intervals.Weights);
        }

        PlayerTemperatures? temperatures = Analysis.Given.IsTilted
            ? new(Analysis, Level, errors, intervals, found)
            : null;
        return new(errors, intervals, temperatures, [.. found.Distinct().Order()]);
    }

    private sealed record Precision(
        PerParameter<double>? Errors,
        PerParameter<Interval>? Intervals,
        PlayerTemperatures? Temperatures,
        IReadOnlyList<Diagnostic> Diagnostics
    );
}
