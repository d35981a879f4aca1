namespace BlindIgt.Fast;

/// <summary>Another kind's uncertainty about beta and the temperatures' log-ratio, as one about beta alone.</summary>
/// <param name="whole">About both.</param>
/// <param name="fit">As one player sees it.</param>
internal sealed class PlayerUncertainty(Uncertainty whole, FinishedFit fit) : Uncertainty
{
    // A blind direction with less than this share of its length in beta is the ratio's alone.
    private const double LeastShare = 1e-6;

    public Uncertainty Whole => whole;

    public override Dispersion Dispersion { get; } =
        new(
            new(fit.Point.Length, (i, j) => whole.Dispersion.Matrix[i, j]),
            [
                .. whole
                    .Dispersion.Blind.Where(blind =>
                        VecMath.Norm(blind.AsSpan(..^1)) > LeastShare * VecMath.Norm(blind)
                    )
                    .Select(blind => blind[..^1]),
            ]
        );

    public override double OtherDeviance => whole.OtherDeviance;

    public override int OtherParameters => whole.OtherParameters;

    public override Landscape NewLandscape()
    {
        Landscape landscape = whole.NewLandscape();
        return landscape with
        {
            Objective = new BestRatio(new Arena(), landscape.Objective, fit.Sample, fit.Model, landscape.Centre),
            Centre = landscape.Centre[..^1],
        };
    }

    public override double Quantile(double level) => whole.Quantile(level);

    public override double Tail(double squaredScore) => whole.Tail(squaredScore);

    public override double Inflation(double[] gradient) => whole.Inflation([.. gradient, 0]);

    public override double SetThreshold(double level, int freedom) => whole.SetThreshold(level, freedom);

    public override Influence FindInfluence() => whole.FindInfluence();

    public override double? TestFit(FinishedFit fit, double statistic, int freedom) =>
        whole.TestFit(fit, statistic, freedom);
}
