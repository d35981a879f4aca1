namespace BlindIgt.Fast;

/// <summary>One thread's scratch for a <see cref="Model"/>. Its methods take scaled beta, and none depends on an earlier call.</summary>
internal abstract unsafe class ModelWorkspace(Arena arena, Model model)
{
    private readonly Block _move = arena.Take(model.Width);

    public Model Model { get; } = model;

    protected QreEngine Engine { get; } = new(arena, model.Shape);

    /// <summary>Room for one state's payoffs.</summary>
    protected Block Stage { get; } = arena.Take(model.Shape.MostPairs);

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

    /// <summary>Sets one state's policies to the equilibrium of its own linearised game.</summary>
    public bool SolveAlone(LinearGame game, int s, ReadOnlySpan<double> beta, Policies policies)
    {
        StateLayout state = Model.Shape.States[s];
        game.Payoffs(state, beta, Stage);
        return Simd.Lanes switch
        {
            8 => SolveStage<Vec512>(state, policies, warm: false),
            4 => SolveStage<Vec256>(state, policies, warm: false),
            2 => SolveStage<Vec128>(state, policies, warm: false),
            _ => SolveStage<Vec64>(state, policies, warm: false),
        };
    }

    /// <summary>Solves the game in <see cref="Stage"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    protected bool SolveStage<V>(in StateLayout state, Policies policies, bool warm)
        where V : unmanaged, IVec<V>
    {
        Engine.Game.Load<V>(Stage, state.Rows, state.Columns, 1);
        return Engine.Solve<V>(policies.Logs + state.Slot, policies.Probabilities + state.Slot, warm);
    }

    /// <summary>Starts one state's strategies from another prediction's, moved along their derivatives.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void Extrapolate<V>(in StateLayout state, Prediction near, Prediction result)
        where V : unmanaged, IVec<V>
    {
        int width = _move.Length;
        double* logs = result.Policies.Logs + state.Slot;
        Rows.Copy<V>(result.Beta, _move, width);
        Rows.AddScaled<V>(-1, near.Beta, _move, width);
        Contraction.Weigh<V>(
            new Tensor(near.Derivatives + ((long)state.Slot * width), state.SlotCount, 1, width),
            _move,
            width,
            0,
            logs
        );
        Rows.AddScaled<V>(1, near.Policies.Logs + state.Slot, logs, state.SlotCount);
    }

    /// <summary>The implicit function theorem, for the state whose Jacobian the engine holds.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void Differentiate<V>(LinearGame game, in StateLayout state, Prediction result)
        where V : unmanaged, IVec<V>
    {
        int width = _move.Length;
        double* rows = result.Derivatives + ((long)state.Slot * width);

        game.Push<V>(state, result.Policies, rows, width);
        Engine.Jacobian.Solve<V>(rows, width);
    }
}
