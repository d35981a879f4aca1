namespace BlindIgt.Fast.Cli;

/// <summary>Receives the plays of a file as they are read. An action that was not seen is <see cref="Labels.None"/>.</summary>
internal interface IPlaySink
{
    void AddPlay(Pair pair, double count);

    void AddMove(Pair pair, int nextState, double count);
}

/// <summary>Streams a table of plays into counts, so that memory does not grow with its length.</summary>
internal sealed class PlaysFile
{
    private readonly Table _table;
    private readonly Vocabulary _vocabulary;
    private readonly JoinedColumns _states;
    private readonly Episodes? _episodes;
    private readonly int _row;
    private readonly int _column;
    private readonly int _count;
    private readonly int _next = -1;

    public PlaysFile(Table table, PlayColumns names, string[] stateColumns, Vocabulary vocabulary)
    {
        _table = table;
        _vocabulary = vocabulary;
        _states = new JoinedColumns(table, stateColumns);
        _row = table.Find(names.Row ?? "row");
        _column = table.Find(names.Column ?? "col");
        _count = Optional(names.Count, "count", numeric: true);
        if (_row == _column)
        {
            throw table.Error($"column {Words.Quote(table.Columns[_row])} cannot hold both players' actions.");
        }

        if (names.WantsMoves)
        {
            _next = names.Episodes.Length > 0 || names.Step is not null ? -1 : Optional(names.NextState, "next_state");
            _episodes = _next < 0 ? new Episodes(table, names) : null;
        }

        // In a baseball log, "count" is the state.
        int Optional(string? given, string usual, bool numeric = false)
        {
            if (given is null && names.Required.Any(name => Header.Names(name, usual)))
            {
                return -1;
            }

            return table.Find(given ?? usual, numeric);
        }
    }

    /// <summary>Reads plays of a given game.</summary>
    public static Plays Read(string path, LabelledGame game, PlayColumns names, Reading reading)
    {
        if (names.States.Length > 0 && !game.HasStates)
        {
            throw new InputException("--state-column needs a game that has a state column, and this one has none.");
        }

        using Table table = Table.Open(
            path,
            names.States.Length == 0 && game.States.Count > 1 ? [.. names.Required, "state"] : names.Required,
            reading
        );
        string[] stateColumns =
            names.States.Length > 0 ? names.States
            : game.HasStates && table.Find("state") >= 0 ? ["state"]
            : [];
        var plays = new Plays(
            game,
            new PlayCounts(game.Game),
            names.WantsMoves ? new TransitionCounts(game.Game) : null,
            table.Lines
        );
        new PlaysFile(table, names, stateColumns, new GameVocabulary(game, names.MatchCase)).ReadInto(
            new CountSink(plays.Counts, plays.Moves),
            reading.Warnings
        );
        return plays;
    }

    public void ReadInto<TSink>(TSink sink, List<Warning> warnings)
        where TSink : IPlaySink
    {
        Table table = _table;
        while (table.Next())
        {
            int state = _states.IsEmpty ? 0 : _vocabulary.State(_states.Label(), table);
            var pair =
                state == Labels.None
                    ? new Pair(state, Labels.None, Labels.None)
                    : new Pair(
                        state,
                        _vocabulary.Action(state, isRow: true, table[_row], table),
                        _vocabulary.Action(state, isRow: false, table[_column], table)
                    );
            double count = _count < 0 ? 1 : ReadCount();
            if ((pair.Row & pair.Column) == Labels.None || double.IsNaN(count))
            {
                table.Lines.Skip(
                    state == Labels.None ? "with no state"
                        : double.IsNaN(count) ? "with no count"
                        : "with neither action",
                    table.Line
                );
                count = 0;
            }
            else
            {
                sink.AddPlay(pair, count);
            }

            if (_next >= 0 && _vocabulary.NextState(table[_next], table) is int next)
            {
                Episodes.AddMove(sink, pair, next, count);
            }

            _episodes?.Add(sink, pair, count);
        }

        if (table.Lines.Used == 0)
        {
            throw new InputException($"{table.Path}: there are no plays below the header: {table.Lines}.");
        }

        _episodes?.Finish(sink, warnings);
        warnings.AddRange(_vocabulary.Warnings(table.Path));
        if (table.Lines.Skipped.Any(skip => skip.Reason != "blank"))
        {
            warnings.Add("lines-skipped", $"{table.Path}: {table.Lines}.");
        }

        if (
            _count < 0
            && table.Columns.FirstOrDefault(name =>
                name.ToLowerInvariant() is "counts" or "n" or "freq" or "frequency" or "total"
            )
                is string likely
        )
        {
            warnings.Add(
                "count-column-not-used",
                $"{table.Path}: each line was counted once. If column {Words.Quote(likely)} holds counts, name it with --count-column."
            );
        }
    }

    private double ReadCount()
    {
        if (Cell.IsMissing(_table[_count]))
        {
            return double.NaN;
        }

        if (
            !(
                _table.Number(_count, " If this column does not hold counts of plays, rename it.")
                is >= 0
                    and double count
            )
        )
        {
            throw _table.Error(_count, "is negative, and a count cannot be.");
        }

        return count;
    }

    /// <summary>Adds plays to the library's counts.</summary>
    internal readonly struct CountSink(PlayCounts counts, TransitionCounts? moves) : IPlaySink
    {
        public void AddPlay(Pair pair, double count)
        {
            if (pair.Row != Labels.None)
            {
                counts.ObserveRow(pair.State, pair.Row, count);
            }

            if (pair.Column != Labels.None)
            {
                counts.ObserveColumn(pair.State, pair.Column, count);
            }
        }

        public void AddMove(Pair pair, int nextState, double count) =>
            moves?.Observe(pair.State, pair.Row, pair.Column, nextState, count);
    }
}
