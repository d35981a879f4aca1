namespace BlindIgt.Fast;

/// <summary>How one state's equilibrium would move if any action's gain were pushed, as a matrix over both players' actions.</summary>
internal sealed unsafe class StageResponse(Arena arena, GameShape shape)
{
    private readonly StageGame _game = new(arena, shape);
    private readonly QreJacobian _jacobian = new(arena, shape);
    private readonly Block _rows = arena.Take((long)shape.MostSlots * shape.MostSlots);

    /// <summary>Writes the move of each action's log-probability, a row for each, with a column for each push. Rows' actions come first.</summary>
    /// <param name="payoffs">Q / tau for every pair of the game.</param>
    /// <param name="state">Which state.</param>
    /// <param name="equilibrium">The equilibrium of those payoffs.</param>
    /// <param name="moves">Receives the matrix.</param>
    public void Find(in Block payoffs, in StateLayout state, Policies equilibrium, Span<double> moves)
    {
        switch (Simd.Lanes)
        {
            case 8:
                Find<Vec512>(payoffs, state, equilibrium, moves);
                break;
            case 4:
                Find<Vec256>(payoffs, state, equilibrium, moves);
                break;
            case 2:
                Find<Vec128>(payoffs, state, equilibrium, moves);
                break;
            default:
                Find<Vec64>(payoffs, state, equilibrium, moves);
                break;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Find<V>(in Block payoffs, in StateLayout state, Policies equilibrium, Span<double> moves)
        where V : unmanaged, IVec<V>
    {
        int actions = state.Rows + state.Columns;
        int width = Simd.Pad(actions);
        int skipped = Simd.Pad(state.Rows) - state.Rows;
        _game.Load<V>(payoffs + state.FirstPair, state.Rows, state.Columns, 1);
        _game.Respond<V>(equilibrium.Probabilities + state.Slot, 1);
        _jacobian.Factor<V>(_game, equilibrium.Probabilities + state.Slot, 1);
        _rows.Slice(0, state.SlotCount * width).Clear();
        for (int i = 0; i < actions; i++)
        {
            _rows[((i < state.Rows ? i : i + skipped) * width) + i] = 1;
        }

        _jacobian.Solve<V>(_rows, width);
        for (int i = 0; i < actions; i++)
        {
            Short.Copy(_rows.Slice((i < state.Rows ? i : i + skipped) * width, actions), moves[(i * actions)..]);
        }
    }
}
