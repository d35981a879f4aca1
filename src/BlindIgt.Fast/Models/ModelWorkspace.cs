namespace BlindIgt.Fast;

/// <summary>One thread's scratch for a <see cref="Model"/>. Its methods take a point of the model as beta, and none depends on an earlier call.</summary>
internal abstract class ModelWorkspace(Model model)
{
    public Model Model { get; } = model;

    /// <summary>Solves every state from cold, leaving values in units of tau. Returns whether it converged.</summary>
    public abstract bool Solve(ReadOnlySpan<double> beta, Policies equilibrium);

    /// <summary>Fills a prediction in for the states that have plays. Returns whether it could.</summary>
    /// <param name="beta">Where.</param>
    /// <param name="sample">Says which states are needed.</param>
    /// <param name="near">A prediction to start from, or null to start cold.</param>
    /// <param name="result">What to fill.</param>
    public abstract bool Predict(ReadOnlySpan<double> beta, Sample sample, Prediction? near, Prediction result);

    /// <summary>Fills in each state's game as it is under these policies. At an equilibrium, its coefficients are also its derivatives.</summary>
    public abstract bool Linearise(Policies policies, LinearGame game);

    /// <summary>Writes V / tau for each state, when play follows these policies.</summary>
    public abstract bool Evaluate(ReadOnlySpan<double> beta, Policies policies, in Block values);

    /// <summary>Solves every state for the equilibrium that the likelihood of these plays goes by.</summary>
    public virtual bool SolveFor(ReadOnlySpan<double> beta, Sample sample, Policies equilibrium) =>
        Solve(beta, equilibrium);

    /// <summary>Solves every state for an equilibrium near these plays, if there is a choice.</summary>
    public virtual bool SolveNear(ReadOnlySpan<double> beta, Sample sample, Policies equilibrium) =>
        Solve(beta, equilibrium);

    /// <summary>For a single feature: writes the sizes of scaled beta of one sign at which a state's equilibrium folds, in order, and returns how many.</summary>
    public virtual int FindFolds(int s, int sign, Span<double> folds) => 0;

    /// <summary>Sets one state's policies to the equilibrium of its own linearised game, at their own tilt.</summary>
    public abstract bool SolveAlone(LinearGame game, int s, ReadOnlySpan<double> beta, Policies policies);
}
