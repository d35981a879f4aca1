namespace BlindIgt.Fast.Native;

/// <summary>The caller's two arrays over the players' actions, which go state by state with no padding.</summary>
internal readonly unsafe ref struct Actions
{
    private readonly GameShape _shape;
    private readonly Span<double> _row;
    private readonly Span<double> _column;

    public Actions(GameShape shape, double* row, nuint rowLength, double* col, nuint colLength)
    {
        long rows = 0;
        long columns = 0;
        foreach (StateLayout state in shape.States)
        {
            rows += state.Rows;
            columns += state.Columns;
        }

        _shape = shape;
        _row = Caller.Array(row, rowLength, rows);
        _column = Caller.Array(col, colLength, columns);
        Guard.Apart(_row, _column, nameof(row), nameof(col));
    }

    public void Fill(Policies policies)
    {
        for (int s = 0, row = 0, column = 0; s < _shape.States.Length; s++)
        {
            policies.Row(s).CopyTo(_row[row..]);
            policies.Column(s).CopyTo(_column[column..]);
            row += _shape.States[s].Rows;
            column += _shape.States[s].Columns;
        }
    }

    /// <summary>Adds them all or, if any is not a count, none.</summary>
    public void AddTo(PlayCounts counts)
    {
        Guard.Within(_row, 0, Limits.MaxMagnitude, "row");
        Guard.Within(_column, 0, Limits.MaxMagnitude, "col");
        for (int s = 0, row = 0, column = 0; s < _shape.States.Length; s++)
        {
            StateLayout state = _shape.States[s];
            counts.AddTotals(s, _row.Slice(row, state.Rows), _column.Slice(column, state.Columns));
            row += state.Rows;
            column += state.Columns;
        }
    }
}
