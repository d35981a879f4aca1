namespace BlindIgt.Fast;

/// <summary>The observed information of a <see cref="JointFit"/>'s profile likelihood, which allows for an estimated table and estimated dynamics.</summary>
internal sealed class JointUncertainty : Uncertainty
{
    // In standard errors of a fit that takes the game as known. Each gradient is the end of a climb, so the step is not tiny.
    private const double HessianStep = 0.1;

    // Over many states, and with a relative variance below this, a parabola is as near the profile as sampling is.
    private const double NearlyQuadratic = 0.01;

    // Far out the unknowns are too stiff to climb. A range that gets this far, and this many times as far as the peak, is open.
    private const double LeastRadius = 200;
    private const double RadiusOverPeak = 20;

    private readonly JointFit _joint;
    private readonly FinishedFit _fit;
    private readonly SymmetricMatrix _curvature;
    private readonly Influence _influence;

    /// <summary>Works in one player's beta.</summary>
    public JointUncertainty(JointFit joint, int player)
    {
        _joint = joint;
        FinishedFit fit = _fit = joint.Fit.AsSeenBy(player);
        var asKnown = new FisherUncertainty(fit);
        ProfileLikelihood profile = joint.NewLikelihood(fit, asKnown.Information);
        JointLikelihood at = profile.Joint;
        int count = fit.Model.Parameters;

        // A datum's score is the slope of its log-likelihood as beta moves and the unknowns follow.
        double[] Read() =>
            [
                .. at.Equilibrium.Logs.Span,
                .. at.Payoffs is null ? [] : at.Features,
                .. at.Moves?.Chances.ToArray().Select(chance => Math.Log(chance)) ?? [],
            ];
        bool isPeak = fit.Summary.Status is Status.Ok or Status.Partial;
        Dispersion nothingKnown = Dispersion.FromPrecision(new(count));
        var stencil = new Stencil(
            profile,
            fit.Parameters,
            isPeak ? asKnown.Dispersion : nothingKnown,
            HessianStep,
            Read
        );
        Dispersion = stencil.Covariance ?? nothingKnown;
        _curvature = isPeak
            ? stencil.Curvature ?? asKnown.Information
            : new(count, (i, j) => asKnown.Information[i, j] + (i == j ? 1 : 0));

        GameShape shape = fit.WholeModel.Shape;
        int firstMove = shape.SlotCount + (at.Payoffs is null ? 0 : at.Features.Length);
        double[] OfOutcomes(int pair, OutcomeTally tally)
        {
            if (pair >= at.Features.Length)
            {
                return new double[count];
            }

            double[] score = stencil.GradientOf(shape.SlotCount + pair, count);
            Short.Scale(tally.Count * (tally.Mean - at.Features[pair]) * at.Payoffs!.Precision(pair), score, score);
            return score;
        }

        double[] OfMove(int pair, int next) =>
            at.Moves!.IndexOf(pair, next) is >= 0 and int index
                ? stencil.GradientOf(firstMove + index, count)
                : new double[count];
        _influence = new(Dispersion, (s, player, action) =>
            stencil.GradientOf(shape.States[s].SlotOf(player) + action, count)
        )
        {
            OfOutcomes = at.Payoffs is null ? null : OfOutcomes,
            OfMove = at.Moves is null ? null : OfMove,
        };
    }

    public override Dispersion Dispersion { get; }

    public override double OtherDeviance => _joint.Deviance;

    public override int OtherParameters => _joint.Evidence.UnseenPairs;

    public override Influence FindInfluence() => _influence;

    public override Landscape NewLandscape()
    {
        FinishedFit fit = _fit;
        bool isVast =
            fit.Model.Shape.States.Length > FisherUncertainty.ManyStates
            && Math.Pow(Dispersion.RelativeError(fit.Point), 2) <= NearlyQuadratic;
        if (FisherUncertainty.IsQuadratic(fit, Dispersion) || (isVast && fit.Summary.Status == Status.Ok))
        {
            return new(new QuadraticObjective(fit.Parameters, _curvature), fit.Parameters, IsRugged: false);
        }

        // Each evaluation is a climb, so only a single feature's line in a small game is surveyed.
        bool isSurveyed =
            fit.Point.Length == 1 && !fit.Model.LinksStates && fit.Model.Shape.States.Length <= PeakSearch.FewStates;
        return new(_joint.NewLikelihood(fit, _curvature), fit.Parameters, isSurveyed)
        {
            Radius = Math.Max(LeastRadius, RadiusOverPeak * VecMath.Norm(fit.Point)),
        };
    }
}
