namespace BlindIgt.Fast;

/// <summary>Both players' mixed strategies and the value in every state. The solver or estimator that owns it overwrites it at each call.</summary>
public sealed unsafe class Policies
{
    private readonly Arena _arena = new();

    internal Policies(GameShape shape)
    {
        Shape = shape;
        Probabilities = _arena.Take(shape.SlotCount);
        Logs = _arena.Take(shape.SlotCount);
        Values = _arena.Take(shape.States.Length);
        for (int s = 0; s < shape.States.Length; s++)
        {
            MakeUniform(s);
        }
    }

    internal GameShape Shape { get; }

    /// <summary>By slot, padded with zeros.</summary>
    internal double* Probabilities { get; }

    /// <summary>By slot, padded with <see cref="Softmax.Padding"/>.</summary>
    internal double* Logs { get; }

    internal double* Values { get; }

    /// <summary>The row player's probability of each action.</summary>
    public ReadOnlySpan<double> Row(int state) => View(Probabilities, state, player: 0);

    /// <summary>The column player's probability of each action.</summary>
    public ReadOnlySpan<double> Column(int state) => View(Probabilities, state, player: 1);

    /// <summary>The logarithms of <see cref="Row"/>, finite even where a probability underflows to 0.</summary>
    public ReadOnlySpan<double> LogRow(int state) => View(Logs, state, player: 0);

    /// <summary>The logarithms of <see cref="Column"/>, finite even where a probability underflows to 0.</summary>
    public ReadOnlySpan<double> LogColumn(int state) => View(Logs, state, player: 1);

    /// <summary>V: the regularised value to the row player, future states included.</summary>
    public double Value(int state)
    {
        Guard.Index(state, Shape.States.Length);
        return new ReadOnlySpan<double>(Values, Shape.States.Length)[state];
    }

    internal static void MakeUniform(int actions, double* probabilities, double* logs)
    {
        double share = 1.0 / actions;
        double log = -Math.Log(actions);
        for (int i = 0; i < Simd.Pad(actions); i++)
        {
            probabilities[i] = i < actions ? share : 0;
            logs[i] = i < actions ? log : Softmax.Padding;
        }
    }

    internal void MakeUniform(int state)
    {
        StateLayout layout = Shape.States[state];
        MakeUniform(layout.Rows, Probabilities + layout.Slot, Logs + layout.Slot);
        MakeUniform(layout.Columns, Probabilities + layout.ColumnSlot, Logs + layout.ColumnSlot);
    }

    internal void CopyFrom(Policies other)
    {
        Rows.Copy<Vec64>(other.Probabilities, Probabilities, Shape.SlotCount);
        Rows.Copy<Vec64>(other.Logs, Logs, Shape.SlotCount);
        Rows.Copy<Vec64>(other.Values, Values, Shape.States.Length);
    }

    /// <summary>The row player's entropy less the column player's.</summary>
    internal double EntropyLead<V>(in StateLayout state)
        where V : unmanaged, IVec<V> =>
        Rows.Dot<V>(Probabilities + state.ColumnSlot, Logs + state.ColumnSlot, Simd.Pad(state.Columns))
        - Rows.Dot<V>(Probabilities + state.Slot, Logs + state.Slot, Simd.Pad(state.Rows));

    private ReadOnlySpan<double> View(double* slots, int state, int player)
    {
        ref readonly StateLayout layout = ref Shape.Checked(state);
        var view = new ReadOnlySpan<double>(slots + layout.SlotOf(player), layout.ActionsOf(player));
        GC.KeepAlive(this);
        return view;
    }
}
