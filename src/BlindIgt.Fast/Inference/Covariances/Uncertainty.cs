namespace BlindIgt.Fast;

/// <summary>A log-likelihood of scaled beta, or a stand-in for one, with scratch for one thread.</summary>
/// <param name="Objective">The function.</param>
/// <param name="Centre">Its highest allowed point.</param>
/// <param name="IsRugged">Whether it may have other high ground than the slopes around the centre.</param>
/// <param name="Unit">How many plays one of its own stands for.</param>
internal sealed record Landscape(Objective Objective, double[] Centre, bool IsRugged, double Unit = 1)
{
    /// <summary>The length of a point past which a range counts as open, if that is less than the model allows.</summary>
    public double Radius { get; init; } = double.PositiveInfinity;
}

/// <summary>
/// A kind of covariance. It gives all that depends on what the data's errors are taken to be, so that standard errors,
/// intervals, sets, profiles and the test of fit cannot disagree about that. An instance is immutable.
/// </summary>
internal abstract class Uncertainty
{
    public abstract Dispersion Dispersion { get; }

    /// <summary>What the outcomes and the moves add to G-squared.</summary>
    public virtual double OtherDeviance => 0;

    /// <summary>Parameters beside beta that only the choices can settle.</summary>
    public virtual int OtherParameters => 0;

    /// <summary>The method's own large-sample uncertainty, for independent plays of a known game.</summary>
    public static Uncertainty Of(FinishedFit fit) =>
        fit.Method == Method.Nls ? new NlsUncertainty(fit) : new FisherUncertainty(fit);

    public abstract Landscape NewLandscape();

    /// <summary>The standard errors that an interval reaches to each side.</summary>
    public virtual double Quantile(double level) => SpecialFunctions.TwoSidedNormalQuantile(level);

    /// <summary>The chance that an estimate lies so far from the truth, given the square of that distance in standard errors.</summary>
    public virtual double Tail(double squaredScore) => SpecialFunctions.ChiSquareTail(squaredScore, 1);

    /// <summary>A quantity's standard error over what the landscape's curvature would make it.</summary>
    /// <param name="gradient">The quantity's, in scaled beta.</param>
    public virtual double Inflation(double[] gradient) => 1;

    /// <summary>The most that twice the landscape's fall may be, within a joint set with these degrees of freedom.</summary>
    public virtual double SetThreshold(double level, int freedom) => SpecialFunctions.ChiSquareQuantile(level, freedom);

    /// <summary>What each datum adds to the estimate, for a sandwich.</summary>
    public abstract Influence FindInfluence();

    /// <summary>The chance of so large a G-squared, or null if there is too little to test.</summary>
    public virtual double? TestFit(FinishedFit fit, double statistic, int freedom) =>
        FitTest.IsTooThin(fit.Sample) ? null : FitTest.P(fit, OtherParameters, statistic);
}
