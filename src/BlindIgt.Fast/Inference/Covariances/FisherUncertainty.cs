namespace BlindIgt.Fast;

/// <summary>The Fisher information of the plays, with their likelihood to profile.</summary>
internal sealed class FisherUncertainty : Uncertainty
{
    /// <summary>Past this many states, a profile costs far more than the fit.</summary>
    public const int ManyStates = 100;

    // Below this relative error the likelihood's fall is lost in its rounding, and it is a parabola to that accuracy.
    private const double AlwaysQuadratic = 1e-4;

    // Below this it is a parabola for all that an interval can show, and over many states far cheaper to treat as one.
    private const double NearlyQuadratic = 0.01;

    // In standard errors. The gradient is exact, so the step can be short.
    private const double HessianStep = 1e-3;

    private readonly FinishedFit _fit;

    public FisherUncertainty(FinishedFit fit)
    {
        _fit = fit;
        var arena = new Arena();
        var sums = new ScoreSums(arena, fit.Model, fit.Model.Parameters);
        for (int s = 0; fit.Prediction is not null && s < fit.Model.Shape.States.Length; s++)
        {
            if (fit.Sample.IsSeen(s))
            {
                sums.AddLikelihood(fit.Prediction, fit.Sample, s);
            }
        }

        var total = new Evaluation(arena, fit.Model.Parameters);
        sums.AddTo(total.Gradient, total.Curvature);
        Information = new(fit.Model.Parameters, (i, j) =>
            total.Curvature[(i * fit.Model.Parameters) + j] * fit.Sample.Unit
        );
        Dispersion = Dispersion.FromPrecision(Information);
    }

    public override Dispersion Dispersion { get; }

    public SymmetricMatrix Information { get; }

    /// <summary>Whether a fit is so precise that its likelihood need not be profiled.</summary>
    public static bool IsQuadratic(FinishedFit fit, Dispersion dispersion)
    {
        double most = fit.Model.Shape.States.Length > ManyStates ? NearlyQuadratic : AlwaysQuadratic;
        return fit.TrustsItsCurvature && fit.Spare >= 0 && dispersion.RelativeError(fit.Point) < most;
    }

    /// <summary>Whether a fit's likelihood may have high ground away from its peak.</summary>
    public static bool IsRugged(FinishedFit fit, Dispersion dispersion)
    {
        bool isSharp = Math.Pow(dispersion.RelativeError(fit.Point), 2) <= PeakTest.SharpVariance;
        bool isAveraged = isSharp && fit.Model.Shape.States.Length > PeakSearch.FewStates;
        return fit.Spare < PeakTest.EnoughSpare || !(fit.IsClear || isAveraged);
    }

    public override Landscape NewLandscape()
    {
        if (IsQuadratic(_fit, Dispersion))
        {
            return new(new QuadraticObjective(_fit.Parameters, Information), _fit.Parameters, IsRugged: false);
        }

        return new(_fit.NewLikelihood(), _fit.Parameters, IsRugged(_fit, Dispersion), _fit.Sample.Unit);
    }

    // Where play is not independent the model is not quite right, so the bread is the observed Hessian.
    public override Influence FindInfluence()
    {
        bool isPeak = _fit.Summary.Status is Status.Ok or Status.Partial;
        Dispersion bread = (
            isPeak
                ? new Stencil(_fit.NewLikelihood(), _fit.Parameters, Dispersion, HessianStep, () => []).Covariance
                : null
        ) ?? Dispersion;
        double[] OfChoice(int s, int player, int action) =>
            _fit.Prediction is null
                ? new double[_fit.Model.Parameters]
                : [.. _fit.Prediction.DerivativeOf(_fit.SlotOf(s, player, action))];
        return new(bread, OfChoice) { OfLandscape = IsQuadratic(_fit, Dispersion) ? Dispersion : null };
    }
}
