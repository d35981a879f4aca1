namespace BlindIgt.Fast;

/// <summary>The log-likelihood of a sample over the full equilibrium, in scaled beta, with the Fisher information as its curvature.</summary>
internal abstract class Likelihood(Sample sample, int count) : Objective(count)
{
    public Sample Sample { get; } = sample;

    public override double Weight => Sample.Size;

    /// <summary>The likelihood of whatever <paramref name="sample"/> holds when it is evaluated.</summary>
    public static Likelihood Create(Arena arena, ModelWorkspace workspace, Sample sample) =>
        workspace is PayoffWorkspace states && workspace.Model.Groups is LaneGroups groups
            ? new LaneLikelihood(arena, states, sample, groups)
            : new PaddedLikelihood(arena, workspace, sample);

    /// <summary>Pearson's statistic at an evaluation. Unlike G-squared, its mean is the free frequencies however thin the counts.</summary>
    public abstract double Pearson(Evaluation at);

    /// <summary>Writes the normal equations of a regression that gives a start, if this likelihood has a quick one of its own.</summary>
    public virtual bool TryRegress(Span<double> gradient, Span<double> curvature) => false;

    /// <summary>The model's point at an evaluation.</summary>
    public virtual ReadOnlySpan<double> PointOf(Evaluation at) => at.Point.Span;

    /// <summary>One state's part of Pearson's statistic.</summary>
    protected double Pearson(Policies policies, int s)
    {
        double sum = 0;
        for (int player = 0; player < 2; player++)
        {
            ReadOnlySpan<double> counts = Sample.CountsOf(s, player),
                probabilities = policies.Of(s, player);
            double total = Sample.Total(s, player);
            for (int a = 0; a < counts.Length; a++)
            {
                double miss = counts[a] - (total * probabilities[a]);
                sum += miss * miss / ((total * probabilities[a]) + VecMath.Tiny);
            }
        }

        return sum;
    }

    /// <summary>An evaluation that keeps its equilibrium, for the next to start from.</summary>
    protected class Predicted(Arena arena, Model model) : Evaluation(arena, model.Parameters)
    {
        public Prediction Prediction { get; } = new(arena, model);
    }
}

/// <summary>The likelihood of any model, summed a state at a time.</summary>
internal sealed class PaddedLikelihood(Arena arena, ModelWorkspace workspace, Sample sample)
    : Likelihood(sample, workspace.Model.Parameters)
{
    private readonly ScoreSums _sums = new(arena, workspace.Model, workspace.Model.Parameters);

    public override bool HasJumps => workspace.Model.HasJumps;

    public override Evaluation NewEvaluation(Arena arena) => new Predicted(arena, workspace.Model);

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(Evaluation at, Evaluation? near)
    {
        Prediction prediction = ((Predicted)at).Prediction;
        if (!workspace.Predict(at.Point, Sample, ((Predicted?)near)?.Prediction, prediction))
        {
            at.Value = double.NegativeInfinity;
            return;
        }

        _sums.Clear();
        at.Value = 0;
        for (int s = 0; s < Sample.Shape.States.Length; s++)
        {
            at.Value += Sample.IsSeen(s) ? _sums.AddLikelihood(prediction, Sample, s) : 0;
        }

        at.Gradient.Span.Clear();
        at.Curvature.Span.Clear();
        _sums.AddTo(at.Gradient, at.Curvature);
    }

    [MethodImpl(AggressiveOptimization)]
    public override double Pearson(Evaluation at)
    {
        double sum = 0;
        for (int s = 0; s < Sample.Shape.States.Length; s++)
        {
            sum += Sample.IsSeen(s) ? Pearson(((Predicted)at).Prediction.Policies, s) : 0;
        }

        return sum;
    }
}
