namespace BlindIgt.Fast;

/// <summary>A fit with its own copy of all that it rests on. Nothing in it changes, so any thread may draw inferences from it at any time.</summary>
internal sealed class FinishedFit
{
    private readonly Lazy<Prediction?> _prediction;

    /// <summary>Fits, and copies the result out.</summary>
    /// <param name="estimator">One whose model is frozen.</param>
    /// <param name="counts">Counts that nobody will change.</param>
    /// <param name="scale">What splits beta.</param>
    /// <param name="isModelSettled">False if the model itself came from a climb that did not converge.</param>
    public FinishedFit(Estimator estimator, PlayCounts counts, Scale scale, bool isModelSettled = true)
    {
        (FitSummary summary, double[] theta) = estimator.Fit(counts, scale);
        bool solved = estimator.TryPredict(out Policies equilibrium);
        Summary = solved && isModelSettled ? summary : summary with { Status = Status.NotConverged };
        Theta = theta;
        Equilibrium = equilibrium.Copy();
        Method = estimator.Method;
        Settings = estimator.Settings;
        Scale = scale;
        Model = WholeModel = estimator.Model;
        Counts = WholeCounts = counts;
        if (estimator.IsReduced)
        {
            Reduction = new ReducedModel(WholeModel);
            Reduction.TryReduce(counts);
            Model = Reduction.Model;
            Counts = Reduction.Counts;
        }

        Sample = Sample.Of(Counts);
        Beta = [.. estimator.Beta];
        Units = [.. Model.Table.ScaleSpan];
        Point = Short.Over(Beta, Units);
        NullSpace = new Subspace(Beta.Length);
        NullSpace.CopyFrom(estimator.Estimate.NullSpace);
        IsClear = estimator.Estimate.IsClear;
        _prediction = new(Predict);
    }

    public Method Method { get; }

    public FitSettings Settings { get; }

    public Scale Scale { get; }

    public FitSummary Summary { get; }

    public double[] Theta { get; }

    public double[] Beta { get; }

    public Subspace NullSpace { get; }

    /// <inheritdoc cref="Estimate.IsClear"/>
    public bool IsClear { get; }

    /// <summary>The model that the caller gave.</summary>
    public Model WholeModel { get; }

    public PlayCounts WholeCounts { get; }

    /// <summary>Of the whole model.</summary>
    public Policies Equilibrium { get; }

    /// <summary>How <see cref="Model"/> was cut down from the whole one, if it was.</summary>
    public ReducedModel? Reduction { get; }

    /// <summary>The model that was fitted. The members below are in its terms.</summary>
    public Model Model { get; }

    public PlayCounts Counts { get; }

    public Sample Sample { get; }

    /// <summary>What turns scaled beta into beta.</summary>
    public double[] Units { get; }

    /// <summary>Scaled beta.</summary>
    public double[] Point { get; }

    /// <summary>The equilibrium and its derivatives at <see cref="Point"/>, or null if it cannot be solved.</summary>
    public Prediction? Prediction => _prediction.Value;

    /// <summary>Free frequencies less features.</summary>
    public int Spare => Sample.FreeFrequencies - Point.Length;

    /// <summary>Where an action of the whole model, which was played, lies in the model that was fitted.</summary>
    public int SlotOf(int state, int player, int action) =>
        Reduction?.SlotOf(state, player, action) ?? (Model.Shape.States[state].SlotOf(player) + action);

    /// <summary>The likelihood of the plays, with scratch of its own.</summary>
    public Likelihood NewLikelihood()
    {
        var arena = new Arena();
        return Likelihood.Create(arena, Model.CreateWorkspace(arena), Sample);
    }

    /// <summary>The range of each parameter over all that fit exactly as well.</summary>
    public PerParameter<Interval> IdentifiedRanges()
    {
        PerParameter<Interval> ranges = Scale.Rule.Identified(Scale, Beta, NullSpace);
        return Summary.Temperature == 0 ? new(Interval.Point(0), ranges.Weights) : ranges;
    }

    private Prediction? Predict()
    {
        var arena = new Arena();
        var prediction = new Prediction(arena, Model);
        return Model.CreateWorkspace(arena).Predict(Point, Sample, near: null, prediction) ? prediction : null;
    }
}
