namespace BlindIgt.Fast;

/// <summary>
/// Where one state lies in the flat arrays. An array over actions has, for each state, the row player's values and
/// then the column player's, each padded to whole vectors; a position in it is a slot.
/// </summary>
internal readonly struct StateLayout(int rows, int columns, int slot, int firstPair)
{
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int Slot = slot;
    public readonly int FirstPair = firstPair;

    public int ColumnSlot => Slot + Simd.Pad(Rows);
    public int SlotCount => Simd.Pad(Rows) + Simd.Pad(Columns);
    public int Pairs => Rows * Columns;

    /// <summary>Player 0 is the row player.</summary>
    public int SlotOf(int player) => player == 0 ? Slot : ColumnSlot;

    public int ActionsOf(int player) => player == 0 ? Rows : Columns;
}

/// <summary>The numbers of states and actions, shared by a game and everything built for it.</summary>
internal sealed class GameShape
{
    public GameShape(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        Guard.InRange(rows.Length, 1, Limits.MaxStates, "the number of states");
        Guard.Length(columns.Length, rows.Length, nameof(columns));
        long pairs = 0;
        long slots = 0;
        for (int s = 0; s < rows.Length; s++)
        {
            Guard.InRange(rows[s], 1, Limits.MaxActions, nameof(rows));
            Guard.InRange(columns[s], 1, Limits.MaxActions, nameof(columns));
            pairs += (long)rows[s] * columns[s];
            slots += Simd.Pad(rows[s]) + Simd.Pad(columns[s]);
        }

        Guard.Size(pairs, Limits.MaxValues, "pairs of actions");
        Guard.Size(slots, Limits.MaxValues, "actions");
        States = new StateLayout[rows.Length];
        for (int s = 0; s < rows.Length; s++)
        {
            StateLayout state = States[s] = new StateLayout(rows[s], columns[s], SlotCount, PairCount);
            SlotCount += state.SlotCount;
            PairCount += state.Pairs;
            LogRatioCount += state.Rows + state.Columns - 2;
            MostSlots = Math.Max(MostSlots, state.SlotCount);
            MostPairs = Math.Max(MostPairs, state.Pairs);
        }
    }

    public StateLayout[] States { get; }
    public int SlotCount { get; }
    public int PairCount { get; }
    public int LogRatioCount { get; }
    public int MostSlots { get; }
    public int MostPairs { get; }

    [MethodImpl(AggressiveInlining)]
    public ref readonly StateLayout Checked(int state)
    {
        Guard.Index(state, States.Length);
        return ref States[state];
    }

    [MethodImpl(AggressiveInlining)]
    public int Pair(int state, int row, int column)
    {
        ref readonly StateLayout layout = ref Checked(state);
        Guard.Index(row, layout.Rows);
        Guard.Index(column, layout.Columns);
        return layout.FirstPair + (row * layout.Columns) + column;
    }

    [MethodImpl(AggressiveInlining)]
    public void Require(GameShape other, string name)
    {
        if (!ReferenceEquals(this, other))
        {
            Compare(other, name);
        }
    }

    private void Compare(GameShape other, string name)
    {
        if (other.States.Length != States.Length)
        {
            throw new ArgumentException(
                $"{name} is for a game of {other.States.Length} states, but this game has {States.Length}.",
                name
            );
        }

        for (int s = 0; s < States.Length; s++)
        {
            StateLayout mine = States[s];
            StateLayout theirs = other.States[s];
            if (mine.Rows != theirs.Rows || mine.Columns != theirs.Columns)
            {
                throw new ArgumentException(
                    $"{name} is for a game whose state {s} is {theirs.Rows} x {theirs.Columns}, but here it is {mine.Rows} x {mine.Columns}.",
                    name
                );
            }
        }
    }
}
