namespace BlindIgt.Fast.Cli;

/// <summary>A line of a log, or two that were joined. An action that was not seen is <see cref="Labels.None"/>.</summary>
internal readonly record struct Play(
    Pair Pair,
    double Count,
    int Cluster,
    OutcomeTally Outcomes = default,
    OutcomeTally ColumnOutcomes = default
);

/// <summary>Reads a log that has a line for each player, and joins the two lines of a play. It holds only the lines that still wait for their other half.</summary>
internal sealed class PlayerLines(Table table, Roles roles)
{
    private readonly int _role = table.Find(roles.Role);
    private readonly JoinedColumns _pair = new(table, roles.Pairs);
    private readonly Dictionary<string, (Play Half, long Line)> _waiting = [];
    private string? _columnRole;
    private bool _sawRowRole;

    public int Action { get; } = table.Find(roles.Action);

    /// <summary>Whether the current line is the row player's, or null if it has no role.</summary>
    public bool? IsRow()
    {
        ReadOnlySpan<char> role = table[_role];
        if (Cell.IsMissing(role))
        {
            return null;
        }

        if (Cell.LooselyEqual(role, roles.RowRole))
        {
            return _sawRowRole = true;
        }

        _columnRole ??= role.ToString();
        if (!Cell.LooselyEqual(role, _columnRole))
        {
            throw table.Error(
                _role,
                $"is a third role, after --row-role {Words.Quote(roles.RowRole)} and {Words.Quote(_columnRole)}. "
                    + "Check --row-role, or keep two roles with --where or --recode."
            );
        }

        return false;
    }

    /// <summary>The whole play, once both its lines have come. It has each line's own outcomes, and the row player's cluster.</summary>
    public Play? Join(Play half)
    {
        if (_pair.IsEmpty || Cell.IsMissing(_pair.Label()))
        {
            return null;
        }

        var waiting = _waiting.GetAlternateLookup<ReadOnlySpan<char>>();
        if (!waiting.Remove(_pair.Label(), out _, out (Play Half, long Line) other))
        {
            waiting[_pair.Label()] = (half, table.Line);
            return null;
        }

        (Play row, Play column) = half.Pair.Row != Labels.None ? (half, other.Half) : (other.Half, half);
        if (
            row.Pair.Row == Labels.None
            || column.Pair.Column == Labels.None
            || row.Pair.State != column.Pair.State
            || row.Count != column.Count
        )
        {
            throw table.Error(
                $"the play {Words.Quote(_pair.Label())} is also at line {other.Line}, with the same role or another state or count. "
                    + "If it takes more columns to tell plays apart, give --pair-column for each."
            );
        }

        return row with
        {
            Pair = row.Pair with { Column = column.Pair.Column },
            ColumnOutcomes = column.ColumnOutcomes,
        };
    }

    public IEnumerable<Warning> Warnings()
    {
        if (!_sawRowRole)
        {
            yield return new(
                "mapping-not-used",
                $"{table.Path}: no line has --row-role {Words.Quote(roles.RowRole)}, so every line counted for the column player."
            );
        }

        if (_waiting.Count > 0)
        {
            yield return new(
                "lines-not-paired",
                $"{table.Path}: the other player's line is missing for {Words.Count(_waiting.Count, "play")}, "
                    + $"first at line {_waiting.Values.Min(half => half.Line)}. Their choices count, but not their outcomes or moves."
            );
        }
    }
}
