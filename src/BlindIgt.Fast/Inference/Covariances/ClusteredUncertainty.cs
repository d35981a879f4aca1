namespace BlindIgt.Fast;

/// <summary>
/// The sandwich over clusters, with the factor G / (G - 1) and t on G - 1 degrees of freedom. It keeps another kind's landscape, and
/// stretches the depth to which each quantity's profile is followed until that matches its clustered standard error.
/// </summary>
internal sealed class ClusteredUncertainty : Uncertainty
{
    private readonly Uncertainty _independent;
    private readonly Influence _influence;
    private readonly DesignEffect _design;
    private readonly bool _isPeak;
    private readonly int _freedom;

    public ClusteredUncertainty(Uncertainty independent, FinishedFit fit, ClusterCounts clusters)
    {
        _independent = independent;
        _influence = independent.FindInfluence();
        _design = DesignEffect.Of(clusters);
        _isPeak = fit.Summary.Status is Status.Ok or Status.Partial;
        _freedom = Math.Max(1, clusters.Count - 1);
        var meat = new SymmetricMatrix(fit.Model.Parameters);
        foreach (double[] score in Scores(fit, clusters))
        {
            meat.AddOuter((double)clusters.Count / _freedom, score);
        }

        Dispersion = _influence.Bread with { Matrix = _influence.Bread.Matrix.Sandwich(meat) };
    }

    public override Dispersion Dispersion { get; }

    public override double OtherDeviance => _independent.OtherDeviance;

    public override int OtherParameters => _independent.OtherParameters;

    private Dispersion OfLandscape => _influence.OfLandscape ?? _influence.Bread;

    public override Influence FindInfluence() => _influence;

    public override Landscape NewLandscape() => _independent.NewLandscape();

    public override double Quantile(double level) => Math.Sqrt(FDistribution.Quantile(level, 1, _freedom));

    public override double Tail(double squaredScore) => FDistribution.Tail(squaredScore, 1, _freedom);

    // At either end of tau's range the scores say nothing, and the frequencies' own design effect stands in.
    public override double Inflation(double[] gradient)
    {
        double ratio = Dispersion.Deviation(gradient) / OfLandscape.Deviation(gradient);
        return _isPeak && ratio > 0 && double.IsFinite(ratio) ? ratio : Math.Sqrt(Math.Max(1, _design.Ratio));
    }

    // The likelihood ratio is a weighted sum of chi-squares. This is Satterthwaite's match to it, with the weights' own error in F.
    public override double SetThreshold(double level, int freedom)
    {
        double[][] roots = OfLandscape.Matrix.Inverse().Roots();
        var weights = new SymmetricMatrix(roots.Length, (i, j) =>
            Short.Dot(roots[i], Dispersion.Matrix.Times(roots[j]))
        );
        double squares = Enumerable.Range(0, weights.Size).Sum(k => Short.Dot(weights.Row(k), weights.Row(k)));
        if (!_isPeak || roots.Length < freedom || !(squares > 0))
        {
            return Math.Max(1, _design.Ratio) * freedom * FDistribution.Quantile(level, freedom, _freedom);
        }

        return weights.Trace * FDistribution.Quantile(level, weights.Trace * weights.Trace / squares, _freedom);
    }

    // Rao and Scott's correction, as an F test. It never claims more than the test for independent plays would.
    public override double? TestFit(FinishedFit fit, double statistic, int freedom)
    {
        if (_design.Freedom == 0 || _independent.TestFit(fit, statistic, freedom) is not double independent)
        {
            return null;
        }

        return Math.Max(
            independent,
            FDistribution.Tail(statistic / freedom / Math.Max(1, _design.Ratio), freedom, _design.Freedom)
        );
    }

    private double[][] Scores(FinishedFit fit, ClusterCounts clusters)
    {
        double[][] scores = [.. Enumerable.Range(0, clusters.Count).Select(_ => new double[fit.Model.Parameters])];
        foreach (((int cluster, int s, int player, int action), double count) in clusters.Choices)
        {
            Short.AddScaled(count, _influence.OfChoice(s, player, action), scores[cluster]);
        }

        foreach (((int cluster, int pair), OutcomeTally tally) in clusters.Outcomes)
        {
            Short.AddScaled(1, _influence.OfOutcomes?.Invoke(pair, tally), scores[cluster]);
        }

        foreach (((int cluster, int pair, int next), double count) in clusters.Moves)
        {
            Short.AddScaled(count, _influence.OfMove?.Invoke(pair, next), scores[cluster]);
        }

        return scores;
    }
}
