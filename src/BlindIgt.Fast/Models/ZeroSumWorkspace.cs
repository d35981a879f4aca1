namespace BlindIgt.Fast;

/// <summary>What the workspaces of zero-sum models share: the solver of one state, and the implicit function theorem.</summary>
internal abstract unsafe class ZeroSumWorkspace(Arena arena, Model model) : ModelWorkspace(model)
{
    private readonly Block _move = arena.Take(model.Width);

    protected QreEngine Engine { get; } = new(arena, model.Shape);

    /// <summary>Room for one state's payoffs.</summary>
    protected Block Stage { get; } = arena.Take(model.Shape.MostPairs);

    public override bool SolveAlone(LinearGame game, int s, ReadOnlySpan<double> beta, Policies policies)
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
        Engine.Game.Load<V>(Stage, state, 1, policies.Tilt);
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

        game.Slopes<V>(state, result.Policies, result.Beta, rows, width);
        Engine.Jacobian.Solve<V>(rows, width);
    }
}
