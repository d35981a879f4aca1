namespace BlindIgt.Fast.Cli;

/// <summary>Receives the plays of a file as they are read. With no clusters, the cluster is 0.</summary>
internal interface IPlaySink
{
    void AddChoices(Pair pair, double count, int cluster);

    void AddOutcomes(Pair pair, bool isRow, in OutcomeTally outcomes, int cluster);

    void AddMove(Pair pair, int nextState, double count, int cluster);
}

/// <summary>Streams a table of plays into counts, so that memory does not grow with its length.</summary>
internal sealed class PlaysFile
{
    private static readonly string[] _usualNames = ["state", "count", "next_state", ""];

    private readonly Table _table;
    private readonly PlayColumns _names;
    private readonly Vocabulary _vocabulary;
    private readonly (LineFilter Filter, int Column)[] _filters;
    private readonly JoinedColumns _states;
    private readonly JoinedColumns _clusters;
    private readonly Labels _clusterNames = new();
    private readonly CountColumn _count;
    private readonly PlayerLines? _players;
    private readonly Episodes? _episodes;
    private readonly int _row = -1;
    private readonly int _column = -1;
    private readonly int _next = -1;

    // Even a line that is skipped may show where the one before it led.
    private int _stateOfLine;

    /// <summary>Finds the columns. A column named state is used if <paramref name="takesStates"/>, unless others were named.</summary>
    public PlaysFile(Table table, PlayColumns names, bool takesStates, Vocabulary vocabulary, Reading reading)
    {
        _table = table;
        _names = names;
        _vocabulary = vocabulary;
        Source = new Source(table.Sheet?.Name, table.Lines, reading.Notes);
        names.Recodings.ToList().ForEach(table.Recode);
        _filters = [.. names.Filters.Select(filter => (filter, table.Find(filter.Column)))];
        bool picksState = names.States.Length == 0 && takesStates && Pick(null, "state") >= 0;
        _states = new JoinedColumns(table, picksState ? ["state"] : names.States);
        _clusters = new JoinedColumns(table, names.Clusters);
        _players = names.Roles is null ? null : new PlayerLines(table, names.Roles);
        if (_players is null)
        {
            _row = Pick(names.Row, "row");
            _column = Pick(names.Column, "col");
            if (_row == _column)
            {
                throw table.Error($"column {Words.Quote(table.Columns[_row])} cannot hold both players' actions.");
            }
        }

        _count = new CountColumn(
            table,
            names.Count == PlayColumns.NoCount && !table.Has(PlayColumns.NoCount)
                ? -1
                : Pick(names.Count, "count", numeric: true),
            names
        );
        Outcomes = names.Outcome is null ? null : new OutcomeColumn(table, names, names.Outcome);
        ColumnOutcomes = names.ColumnOutcome is null
            ? null
            : new OutcomeColumn(table, names, names.ColumnOutcome, Outcomes);
        if (names.WantsMoves)
        {
            _next = names.Episodes.Length > 0 || names.Step is not null ? -1 : Pick(names.NextState, "next_state");
            _episodes = _next < 0 ? new Episodes(table, names) : null;
        }
    }

    public Source Source { get; }

    public OutcomeColumn? Outcomes { get; }

    public OutcomeColumn? ColumnOutcomes { get; }

    public bool HasStates => !_states.IsEmpty;

    /// <summary>Reads plays of a given game.</summary>
    public static Plays Read(string path, LabelledGame game, PlayColumns names, Reading reading)
    {
        if (names.States.Length > 0 && !game.HasStates)
        {
            throw new InputException("--state-column needs a game that has a state column, and this one has none.");
        }

        string[] state = names.States.Length == 0 && game.States.Count > 1 ? ["state"] : [];
        using Table table = Table.Open(
            path,
            new([.. names.Required, .. state], top => OnePlayersHeader(top, names, [.. names.Others, .. state])),
            reading
        );
        var file = new PlaysFile(table, names, game.HasStates, new GameVocabulary(game, names.MatchCase), reading);
        var plays = Plays.Empty(game, names, file.Source);
        file.ReadInto(plays, reading.Warnings);
        file.WarnOfSkips(reading.Warnings);
        return plays;
    }

    public void ReadInto(IPlaySink sink, List<Warning> warnings)
    {
        while (_table.Next())
        {
            Play play = ReadLine();
            if (play.Pair.State != Labels.None)
            {
                sink.AddChoices(play.Pair, play.Count, play.Cluster);
                _table.Lines.RowOnly += play.Pair.Column == Labels.None ? 1 : 0;
                _table.Lines.ColumnOnly += play.Pair.Row == Labels.None ? 1 : 0;
            }

            if (_players is null)
            {
                AddSequel(sink, play);
            }
            else if (play.Pair.State != Labels.None && _players.Join(play) is Play whole)
            {
                _table.Lines.RowOnly--;
                _table.Lines.ColumnOnly--;
                AddSequel(sink, whole);
            }
        }

        if (_table.Lines.Used == 0)
        {
            throw new InputException($"{_table.Path}: there are no plays below the header: {_table.Lines}.");
        }

        _episodes?.Finish(sink, warnings);
        warnings.AddRange([
            .. _vocabulary.Warnings(_table.Path),
            .. _count.Warnings(),
            .. (Outcomes?.Warnings() ?? []).Union(ColumnOutcomes?.Warnings() ?? []),
            .. _players?.Warnings() ?? [],
            .. UnusedRules(),
        ]);
    }

    /// <summary>Call it once no more lines can be left out.</summary>
    public void WarnOfSkips(List<Warning> warnings)
    {
        if (_table.Lines.Skipped.Any(skip => !skip.IsExpected))
        {
            warnings.Add("lines-skipped", $"{_table.Path}: {_table.Lines}.");
        }
    }

    // A log of one player has one action column. Unless the user named it, no column may be left that could be the other's.
    private static TopRow? OnePlayersHeader(List<TopRow> top, PlayColumns names, string[] others)
    {
        TopRow? With(string? given, string usual)
        {
            string[] required = [given ?? usual, .. others];
            TopRow? header = Header.Find(top, new(required));
            return
                given is not null
                || header?.Cells.All(cell => required.Concat(_usualNames).Any(name => Header.Names(cell, name))) == true
                ? header
                : null;
        }

        if (names.Roles is not null)
        {
            return null;
        }

        return (names.Column is null ? With(names.Row, "row") : null)
            ?? (names.Row is null ? With(names.Column, "col") : null);
    }

    // A usual name is not taken if the user gave it another job: in a baseball log, "count" is the state.
    private int Pick(string? given, string usual, bool numeric = false)
    {
        string?[] taken =
        [
            .. _names.States,
            .. _names.Episodes,
            _names.Row,
            _names.Column,
            _names.Step,
            _names.Outcome,
            _names.ColumnOutcome,
            _names.Roles?.Action,
            _names.Roles?.Role,
        ];
        if (given is null && taken.OfType<string>().Any(name => Header.Names(name, usual)))
        {
            return -1;
        }

        int column = _table.Find(given ?? usual, numeric);
        if (given is null && column >= 0)
        {
            Source.Picked[usual] = _table.Columns[column];
        }

        return column;
    }

    // A line that is skipped has no state.
    private Play ReadLine()
    {
        Table table = _table;
        bool passes = true;
        foreach ((LineFilter filter, int column) in _filters)
        {
            passes &= filter.Passes(table[column], _names.MatchCase);
        }

        if (!passes)
        {
            return Skip("left out by --where", isExpected: true);
        }

        int state = _states.IsEmpty ? 0 : _vocabulary.State(_states.Label(), table);
        if (state == Labels.None)
        {
            return Skip("with no state");
        }

        bool? isRow = _players?.IsRow();
        if (_players is not null && isRow is null)
        {
            return Skip("with no role");
        }

        int row = _vocabulary.Action(state, isRow: true, table[isRow == true ? _players!.Action : _row], table);
        int other = _vocabulary.Action(state, isRow: false, table[isRow == false ? _players!.Action : _column], table);
        double count = _count.Read();
        bool lacksCluster = !_clusters.IsEmpty && Cell.IsMissing(_clusters.Label());
        _stateOfLine = state;
        if (double.IsNaN(count))
        {
            return Skip("with no count", keepsState: true);
        }

        if ((row & other) == Labels.None || lacksCluster)
        {
            return Skip(lacksCluster ? "with no cluster" : "with neither action", keepsState: true);
        }

        var play = new Play(
            new(state, row, other),
            count,
            _clusters.IsEmpty ? 0 : _clusterNames.Intern(_clusters.Label())
        );
        if (ColumnOutcomes is not null && isRow != true)
        {
            play = play with { ColumnOutcomes = ColumnOutcomes.Read(count) };
        }

        return Outcomes is null || isRow == false ? play : play with { Outcomes = Outcomes.Read(count) };
    }

    private Play Skip(string reason, bool isExpected = false, bool keepsState = false)
    {
        _table.Lines.Skip(reason, _table.Line, isExpected: isExpected);
        _stateOfLine = keepsState ? _stateOfLine : Labels.None;
        return new(new(Labels.None, Labels.None, Labels.None), 0, 0);
    }

    // What followed the actions: the outcome and the move.
    private void AddSequel(IPlaySink sink, in Play play)
    {
        if (play.Outcomes.Count > 0 && (play.Pair.Row | play.Pair.Column) >= 0)
        {
            sink.AddOutcomes(play.Pair, isRow: true, play.Outcomes, play.Cluster);
        }

        if (play.ColumnOutcomes.Count > 0 && (play.Pair.Row | play.Pair.Column) >= 0)
        {
            sink.AddOutcomes(play.Pair, isRow: false, play.ColumnOutcomes, play.Cluster);
        }

        if (_next >= 0 && play.Pair.State != Labels.None && _vocabulary.NextState(_table[_next], _table) is int next)
        {
            Episodes.AddMove(sink, play, next);
        }

        _episodes?.Add(sink, play with { Pair = play.Pair with { State = _stateOfLine } });
    }

    private IEnumerable<Warning> UnusedRules()
    {
        foreach (LineFilter filter in _names.Filters.Where(filter => filter.Unused.Any()))
        {
            yield return new(
                "filter-not-matched",
                $"{_table.Path}: --where names {Words.Quoted(filter.Unused)}, but no line has that in column {Words.Quote(filter.Column)}."
            );
        }

        foreach (Recoding recoding in _names.Recodings.Where(recoding => recoding.Unused.Any()))
        {
            yield return new(
                "mapping-not-used",
                $"{_table.Path}: --recode's {Words.Quoted(recoding.Unused)} matched no cell that was read in column {Words.Quote(recoding.Column)}."
            );
        }
    }
}
