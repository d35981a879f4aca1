namespace BlindIgt.Fast;

/// <summary>A fit with its own copy of all that it rests on. Nothing in it changes, so any thread may draw inferences from it at any time.</summary>
internal sealed class FinishedFit
{
    private const double VastSample = 1e8;

    private readonly Lazy<Prediction?> _prediction;
    private readonly FinishedFit[] _players;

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
            Reduction.TryReduce(counts, estimator.ReductionLevel);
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
        _players = [this, this];
        if (estimator.Estimate.Players is PlayerEstimates players)
        {
            LogRatio = players.LogRatio;
            HasFreeRatio = players.AreBothInside;
            _players = [new(this, players, player: 0), new(this, players, player: 1)];
        }
    }

    // The same fit in one player's beta, with that player's status.
    private FinishedFit(FinishedFit both, PlayerEstimates players, int player)
    {
        Anchor anchor = player == 0 ? Anchor.Row : Anchor.Column;
        Summary = both.Summary.Status == Status.NotConverged ? both.Summary : players.Summaries[player];
        Theta = both.Theta;
        Equilibrium = both.Equilibrium;
        Method = both.Method;
        Settings = both.Settings;
        Scale = both.Scale;
        WholeModel = both.WholeModel.Anchored(anchor);
        Model = both.Model.Anchored(anchor);
        WholeCounts = both.WholeCounts;
        Counts = both.Counts;
        Reduction = both.Reduction;
        Sample = both.Sample;
        LogRatio = both.LogRatio;
        HasFreeRatio = both.HasFreeRatio;
        IsClear = both.IsClear;
        Units = both.Units;
        Beta = [.. both.Beta.Select(entry => entry * Math.Exp(player * LogRatio))];
        Point = Short.Over(Beta, Units);
        NullSpace = new Subspace(Beta.Length);
        NullSpace.CopyFrom(player == 0 ? both.NullSpace : players.ColumnNullSpace);
        _prediction = new(Predict);
        _players = [];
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

    /// <summary>Of the column player's 1 / tau over the row player's.</summary>
    public double LogRatio { get; }

    /// <summary>Whether there are two temperatures and neither is at an end of its range. If one is, covariances hold the ratio as it is.</summary>
    public bool HasFreeRatio { get; }

    /// <summary>The model's point: <see cref="Point"/>, and then the log-ratio if each player has a temperature.</summary>
    public double[] Parameters => Model.IsTilted ? [.. Point, LogRatio] : Point;

    /// <summary>What turns <see cref="Parameters"/> into beta and the log-ratio.</summary>
    public double[] ParameterUnits => Model.IsTilted ? [.. Units, 1] : Units;

    /// <summary>The player in whose beta the weights are best seen: the row player, unless only the other's temperature is inside its range.</summary>
    public int Lead => IsInside(_players[1]) && !IsInside(_players[0]) && !Scale.Rule.FixesTemperature ? 1 : 0;

    /// <summary>The equilibrium and its derivatives at <see cref="Point"/>, or null if it cannot be solved.</summary>
    public Prediction? Prediction => _prediction.Value;

    /// <summary>Whether a tiny standard error shows a narrow peak. Just at a fold it does not, unless the plays are vast in number too.</summary>
    public bool TrustsItsCurvature => Summary.Status == Status.Ok && (!Model.HasJumps || Sample.Size > VastSample);

    /// <summary>Free frequencies less parameters.</summary>
    public int Spare => Sample.FreeFrequencies - Model.Parameters;

    /// <summary>This fit in one player's beta, with that player's status. With one temperature it is this fit itself.</summary>
    public FinishedFit AsSeenBy(int player) => _players[player];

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

    /// <summary>What each state's branch passes on its way to the fit's equilibrium.</summary>
    public Landmark[] FindLandmarks()
    {
        double temperature = 1 / Scale.Lambda(Beta);
        if (!Model.Game.IsGeneralSum || !(temperature > 0 && double.IsFinite(temperature)))
        {
            return [];
        }

        double[] payoffs = new double[Model.Game.PayoffCount];
        Model.Table.AllPayoffs(Short.Over(Theta, Units), payoffs);
        var solver = new BranchSolver(new Arena(), Model.Shape);
        solver.Retrace(
            payoffs,
            temperature,
            Reduction is null ? Equilibrium : Prediction?.Policies ?? Model.CreatePolicies(new Arena())
        );
        return [.. solver.Landmarks];
    }

    private static bool IsInside(FinishedFit fit) => fit.Summary.Status is Status.Ok or Status.Partial;

    private Prediction? Predict()
    {
        var arena = new Arena();
        var prediction = new Prediction(arena, Model);
        bool solved = Model.CreateWorkspace(arena).Predict(Parameters, Sample, near: null, prediction);
        for (int slot = 0; Model.IsTilted && !HasFreeRatio && slot < Model.Shape.SlotCount; slot++)
        {
            prediction.Derivatives[(slot * Model.Width) + Model.Count] = 0;
        }

        return solved ? prediction : null;
    }
}
