using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>The peak of the likelihood of the choices, the outcomes and the moves together. Nothing in it changes.</summary>
internal sealed class JointFit
{
    // The choices are fitted afresh to the game that the joint climb leaves. If they find a higher peak, the climb goes on from there.
    private const int MaxRounds = 3;
    private const double SamePoint = 1e-3;

    // Scaled beta is no longer than this, where the table can still be told from its neighbours; and starts are no longer than this.
    private const double Radius = 1e4;
    private const double LongestStart = 30;

    private readonly Model _model;
    private readonly Sample _sample;
    private double[]? _unknowns;

    /// <summary>Climbs from a maximum-likelihood fit that took the estimated parts as known.</summary>
    public JointFit(FinishedFit first, Evidence evidence)
    {
        _model = first.WholeModel;
        _sample = Sample.Of(first.WholeCounts);
        Evidence = evidence;
        Fit = first;
        for (int round = 0; round < MaxRounds; round++)
        {
            double[] beta = Climb(scans: round == 0, out Model fitted);
            Fit = new FinishedFit(Estimator.Create(Method.Mle, fitted, first.Settings), first.WholeCounts, first.Scale);
            if (
                Fit.Summary.Status != Status.Ok
                || TensorPrimitives.Distance<double>(beta, Fit.AsSeenBy(Fit.Lead).Beta)
                    <= SamePoint * VecMath.Norm(beta)
            )
            {
                break;
            }
        }
    }

    public Evidence Evidence { get; }

    /// <summary>The fit of the choices to the game at the joint peak.</summary>
    public FinishedFit Fit { get; private set; }

    /// <inheritdoc cref="JointLikelihood.Deviance"/>
    public double Deviance { get; private set; }

    /// <summary>Whether the joint climb got to its end.</summary>
    public bool IsConverged { get; private set; }

    /// <summary>The profile likelihood, in the point of <see cref="Fit"/> as one player sees it, with scratch of its own.</summary>
    public ProfileLikelihood NewLikelihood(FinishedFit view, SymmetricMatrix curvature)
    {
        var joint = new JointLikelihood(_model.Anchored(view.Model.Anchor), _sample, Evidence);
        return new(joint, view.ParameterUnits, curvature, _unknowns ?? joint.Start);
    }

    private double[] Climb(bool scans, out Model fitted)
    {
        FinishedFit from = Fit.AsSeenBy(Fit.Lead);
        double[] start = [.. from.Point];
        SymmetricMatrix curvature = new FisherUncertainty(from).Information;
        if (Fit.Summary.Status != Status.Ok)
        {
            // At a limit there is no information to go by, and one play's worth is enough for the climb to learn from.
            Short.Scale(Math.Min(1, LongestStart / (VecMath.Norm(start) + VecMath.Tiny)), start, start);
            curvature = new(curvature.Size, (i, j) => curvature[i, j] + (i == j ? 1 : 0));
        }

        var arena = new Arena();
        ProfileLikelihood likelihood = NewLikelihood(from, curvature);
        double[] usual = [.. start, Math.Clamp(from.LogRatio, -Math.Log(LongestStart), Math.Log(LongestStart))];
        var summit = new Summit(
            arena,
            _model.IsTilted ? new BestRatio(arena, likelihood, _sample, from.Model, usual) : likelihood
        );
        summit.Begin(Fit.Scale.Region(Math.Max(Radius, 4 * VecMath.Norm(start))));
        summit.Climber.Enough = likelihood.LeastRise;
        summit.ClimbFrom(start);
        if (scans && start.Length == 1 && !_model.LinksStates && _model.Shape.States.Length <= PeakSearch.FewStates)
        {
            new LineScan(summit).Run();
        }

        IsConverged = double.IsFinite(summit.Visit(summit.Best, nearLatest: _model.LinksStates)) && summit.IsConverged;
        Evaluation peak = _model.IsTilted ? BestRatio.WholeOf(summit.Latest) : summit.Latest;
        if (_model.IsTilted)
        {
            // The last evaluation may have been of a ratio that was turned down.
            likelihood.Evaluate(peak, near: peak);
        }

        _unknowns = [.. ProfileLikelihood.UnknownsOf(peak)];
        Deviance = likelihood.Joint.Deviance;
        fitted = likelihood.Joint.FittedModel().Anchored(_model.Anchor);
        return Short.Times(summit.Best, Fit.Units);
    }
}
