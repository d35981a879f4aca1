using System.Runtime.InteropServices;

namespace BlindIgt.Fast.Cli;

/// <summary>Makes both the game and the counts from a log of plays and outcomes: a pair's payoff is its mean outcome.</summary>
internal sealed class RawLog : IPlaySink
{
    private static readonly (string Name, double Value)[] _truthValues =
    [
        ("true", 1),
        ("false", 0),
        ("yes", 1),
        ("no", 0),
    ];

    private readonly Table _table;
    private readonly LogVocabulary _vocabulary;
    private readonly int _outcome;
    private readonly bool _hasStates;
    private readonly Dictionary<string, double> _words = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<Pair, (double Plays, double Outcomes, double Sum)> _cells = [];
    private readonly Dictionary<(Pair From, int Next), double> _moves = [];
    private readonly Dictionary<int, long> _linesOfState = [];
    private long _withoutOutcome;

    private RawLog(Table table, PlayColumns names)
    {
        _table = table;
        _vocabulary = new LogVocabulary(names.MatchCase);
        _outcome = table.Find(names.Outcome!, numeric: true);
        _hasStates = names.States.Length > 0;
        foreach ((string name, double value) in _truthValues.Concat(names.OutcomeValues))
        {
            _words[name] = value;
        }

        if (!_hasStates)
        {
            _vocabulary.State(LabelledGame.OnlyState, table);
        }
    }

    public static Plays Read(string path, PlayColumns names, Reading reading)
    {
        using Table table = Table.Open(path, names.Required, reading);
        var log = new RawLog(table, names);
        new PlaysFile(table, names, names.States, log._vocabulary).ReadInto(log, reading.Warnings);
        if (log._withoutOutcome > 0)
        {
            reading.Warnings.Add(
                "outcomes-missing",
                $"{path}: the outcome is missing on {Words.Count(log._withoutOutcome, "line")}. Their choices count, but the mean outcomes leave them out."
            );
        }

        return log.Build(log.CompleteStates(names.WantsMoves, reading.Warnings), names.WantsMoves);
    }

    public void AddPlay(Pair pair, double count)
    {
        ref (double Plays, double Outcomes, double Sum) cell = ref CollectionsMarshal.GetValueRefOrAddDefault(
            _cells,
            pair,
            out _
        );
        cell.Plays += count;
        CollectionsMarshal.GetValueRefOrAddDefault(_linesOfState, pair.State, out _)++;
        ReadOnlySpan<char> text = _table[_outcome];
        bool isWord = _words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out double outcome);
        if (!isWord && Cell.IsMissing(text))
        {
            _withoutOutcome++;
            return;
        }

        cell.Sum +=
            count
            * (
                isWord
                    ? outcome
                    : _table.Number(_outcome, " Give words their numbers with --outcome-values, as in goal=1,save=0.")
            );
        cell.Outcomes += count;
    }

    public void AddMove(Pair pair, int nextState, double count) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_moves, (pair, nextState), out _) += count;

    // A payoff is never made up, so a state with a pair that was never seen has no game.
    private List<Stage> CompleteStates(bool needsAll, List<Warning> warnings)
    {
        ILookup<int, Pair> byState = _cells.Keys.ToLookup(pair => pair.State);
        List<Stage> complete = [];
        List<string> unseen = [];
        foreach (int s in Enumerable.Range(0, _vocabulary.States.Count))
        {
            var stage = new Stage(
                s,
                [.. byState[s].Select(pair => pair.Row).Where(a => a >= 0).Distinct()],
                [.. byState[s].Select(pair => pair.Column).Where(b => b >= 0).Distinct()]
            );
            string? name = _hasStates ? _vocabulary.States[s] : null;
            string[] own =
                stage.Rows.Length == 0 || stage.Columns.Length == 0
                    ? [name is null ? "any pair" : $"any pair in state {Words.Quote(name)}"]
                    :
                    [
                        .. stage
                            .Pairs.Where(pair => !(_cells.GetValueOrDefault(pair).Outcomes > 0))
                            .Take(1000)
                            .Select(pair =>
                                LabelledGame.Describe(
                                    name,
                                    _vocabulary.Rows[pair.Row],
                                    _vocabulary.Columns[pair.Column]
                                )
                            ),
                    ];
            unseen.AddRange(own);
            if (own.Length == 0)
            {
                complete.Add(stage);
            }
            else if (_linesOfState.TryGetValue(s, out long lines))
            {
                _table.Lines.Skip("in a state with a pair never seen", line: null, lines);
            }
        }

        string fault =
            $"{_table.Path}: these pairs of actions were never seen with an outcome, so they have no payoff: {Words.List(unseen, 20, "; ")}.";
        if (complete.Count == 0 || (needsAll && unseen.Count > 0))
        {
            throw new InputException(fault + " Merge or remove rare actions, or give the payoffs with --game.");
        }

        if (unseen.Count > 0)
        {
            warnings.Add(
                "states-skipped",
                $"{fault} That leaves out {Words.Count(_vocabulary.States.Count - complete.Count, "state")}."
            );
        }

        return complete;
    }

    private Plays Build(List<Stage> stages, bool wantsMoves)
    {
        (double Plays, double Outcomes, double Sum)[] cells =
        [
            .. stages.SelectMany(stage => stage.Pairs).Select(pair => _cells[pair]),
        ];
        var game = new LabelledGame(
            Labels.Of(stages.Select(stage => _vocabulary.States[stage.State])),
            [.. stages.Select(stage => Labels.Of(stage.Rows.Select(a => _vocabulary.Rows[a])))],
            [.. stages.Select(stage => Labels.Of(stage.Columns.Select(b => _vocabulary.Columns[b])))],
            Labels.Of([_table.Columns[_outcome]]),
            [.. cells.Select(cell => cell.Sum / cell.Outcomes)],
            _hasStates
        );
        var plays = new Plays(
            game,
            new PlayCounts(game.Game),
            wantsMoves ? new TransitionCounts(game.Game) : null,
            _table.Lines,
            [.. cells.Select(cell => cell.Outcomes)]
        );
        var sink = new PlaysFile.CountSink(plays.Counts, plays.Moves);
        int StateOf(int state) => game.States.IndexOf(_vocabulary.States[state]);
        Pair InGame(Pair pair) =>
            new(
                StateOf(pair.State),
                pair.Row < 0 ? Labels.None : game.Rows[StateOf(pair.State)].IndexOf(_vocabulary.Rows[pair.Row]),
                pair.Column < 0
                    ? Labels.None
                    : game.Columns[StateOf(pair.State)].IndexOf(_vocabulary.Columns[pair.Column])
            );

        foreach ((Pair pair, (double count, _, _)) in _cells)
        {
            if (StateOf(pair.State) != Labels.None)
            {
                sink.AddPlay(InGame(pair), count);
            }
        }

        foreach (((Pair from, int next), double count) in _moves)
        {
            sink.AddMove(InGame(from), next == Transition.End ? next : StateOf(next), count);
        }

        return plays;
    }

    private sealed record Stage(int State, int[] Rows, int[] Columns)
    {
        public IEnumerable<Pair> Pairs => Rows.SelectMany(a => Columns.Select(b => new Pair(State, a, b)));
    }
}
