using System.Runtime.InteropServices;

namespace BlindIgt.Fast.Cli;

/// <summary>Makes both the game and the counts from a log of plays and outcomes: a pair's payoff is its mean outcome.</summary>
internal sealed class RawLog(Table table, PlayColumns names) : IPlaySink
{
    // A state with more pairs than this never seen is no game, but a column of ids taken for actions.
    private const int MostUnseen = 1000;

    private readonly LogVocabulary _vocabulary = new(names.MatchCase);
    private readonly Dictionary<(Pair Pair, int Cluster), Totals> _cells = [];
    private readonly Dictionary<(Pair From, int Next, int Cluster), double> _moves = [];
    private bool _hasStates;

    public static Plays Read(string path, PlayColumns names, Reading reading)
    {
        using Table table = Table.Open(path, new(names.Required), reading);
        return new RawLog(table, names).Read(reading);
    }

    public void AddChoices(Pair pair, double count, int cluster)
    {
        ref Totals cell = ref CollectionsMarshal.GetValueRefOrAddDefault(_cells, (pair, cluster), out _);
        cell.Plays += count;
        cell.Lines++;
    }

    public void AddOutcomes(Pair pair, bool isRow, in OutcomeTally outcomes, int cluster)
    {
        ref Totals cell = ref CollectionsMarshal.GetValueRefOrAddDefault(_cells, (pair, cluster), out _);
        ref OutcomeTally own = ref isRow ? ref cell.OfRow : ref cell.OfColumn;
        own.Merge(outcomes);
    }

    public void AddMove(Pair pair, int nextState, double count, int cluster) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_moves, (pair, nextState, cluster), out _) += count;

    private Plays Read(Reading reading)
    {
        var file = new PlaysFile(table, names, takesStates: names.IsMarkov, _vocabulary, reading);
        _hasStates = file.HasStates;
        if (!_hasStates)
        {
            _vocabulary.State(LabelledGame.OnlyState, table);
        }

        if (!_hasStates && table.Has("state") && !names.Required.Any(name => Header.Names(name, "state")))
        {
            reading.Warnings.Add(
                "state-column-not-used",
                $"{table.Path}: all lines were pooled into one game. To keep its states apart, give --state-column state."
            );
        }

        file.ReadInto(this, reading.Warnings);
        if (
            _vocabulary.SawEnd
            && Enumerable
                .Range(0, _vocabulary.States.Count)
                .Any(s => Cell.LooselyEqual(_vocabulary.States[s], LabelledGame.End))
        )
        {
            throw new InputException(
                $"{table.Path}: the next state '{LabelledGame.End}' ends an episode, but the game also has a state of that name. "
                    + "Rename the state, as --recode can in both columns."
            );
        }

        List<Stage> stages = KeepUsable(Stages(reading.Warnings), reading.Warnings);
        file.WarnOfSkips(reading.Warnings);
        return Build(stages, file);
    }

    // The pairs of actions that have every outcome which the game needs.
    private HashSet<Pair> Seen()
    {
        HashSet<Pair> With(Func<Totals, OutcomeTally> outcomes) =>
            [.. _cells.Where(cell => outcomes(cell.Value).Count > 0).Select(cell => cell.Key.Pair)];
        HashSet<Pair> ofRow = With(cell => cell.OfRow);
        return names.ColumnOutcome is null ? ofRow : [.. ofRow.Intersect(With(cell => cell.OfColumn))];
    }

    private List<Stage> Stages(List<Warning> warnings)
    {
        ILookup<int, Pair> byState = _cells.Keys.Select(key => key.Pair).ToLookup(pair => pair.State);
        static int[] Taken(IEnumerable<int> actions) => [.. actions.Where(action => action >= 0).Distinct()];
        int[] allRows = Taken(_cells.Keys.Select(key => key.Pair.Row));
        int[] allColumns = Taken(_cells.Keys.Select(key => key.Pair.Column));
        if (Seen().Count == 0)
        {
            throw new InputException(
                $"{table.Path}: no line has both players' actions and an outcome, so there are no payoffs. Give them with --game."
            );
        }

        // A player who was never seen in a state is given every action there.
        int[] Own(int[] taken, int[] all) => names.SameActions || (taken.Length == 0 && !names.AsKnown) ? all : taken;
        List<Stage> stages =
        [
            .. Enumerable
                .Range(0, _vocabulary.States.Count)
                .Select(s => new Stage(
                    s,
                    Own(Taken(byState[s].Select(pair => pair.Row)), allRows),
                    Own(Taken(byState[s].Select(pair => pair.Column)), allColumns)
                )),
        ];
        Stage[] smaller =
        [
            .. stages.Where(stage => stage.Rows.Length < allRows.Length || stage.Columns.Length < allColumns.Length),
        ];
        string Lacks(Stage stage) =>
            $"{Words.Quote(_vocabulary.States[stage.State])} has no "
            + Words.List(
                [
                    .. allRows.Except(stage.Rows).Select(a => "row " + Words.Quote(_vocabulary.Rows[a])),
                    .. allColumns.Except(stage.Columns).Select(b => "col " + Words.Quote(_vocabulary.Columns[b])),
                ],
                4
            );
        if (smaller.Length > 0)
        {
            warnings.Add(
                "actions-never-taken",
                $"{table.Path}: an action that was never taken in a state is left out of that state's game: "
                    + $"{Words.List(smaller, Lacks, 5, "; ")}. If it was there to take, give --same-actions."
            );
        }

        return stages;
    }

    // A payoff is never made up. One that was not seen is an unknown or, if the table is taken as known, leaves its state with no game.
    private List<Stage> KeepUsable(List<Stage> stages, List<Warning> warnings)
    {
        HashSet<Pair> seen = Seen();
        Dictionary<int, int> seenInState = seen.CountBy(pair => pair.State).ToDictionary();
        long Unseen(Stage stage) =>
            Math.Max(1, (long)stage.Rows.Length * stage.Columns.Length) - seenInState.GetValueOrDefault(stage.State);
        HashSet<Stage> unusable = [.. stages.Where(stage => Unseen(stage) > (names.AsKnown ? 0 : MostUnseen))];
        if (unusable.Count == 0)
        {
            return stages;
        }

        IEnumerable<string> Described(Stage stage)
        {
            string? state = _hasStates ? _vocabulary.States[stage.State] : null;
            return stage
                .Pairs.Where(pair => !seen.Contains(pair))
                .Select(pair =>
                    LabelledGame.Describe(state, _vocabulary.Rows[pair.Row], _vocabulary.Columns[pair.Column])
                )
                .DefaultIfEmpty($"any pair in state {Words.Quote(state)}");
        }

        string fault =
            $"{table.Path}: these pairs of actions were never seen with an outcome, so they have no payoff: "
            + $"{Words.List(unusable.SelectMany(Described), 20, "; ", unusable.Sum(Unseen))}.";
        if (unusable.Count == stages.Count || names.WantsMoves || !names.AsKnown)
        {
            throw new InputException(
                fault
                    + " Check the action columns, merge or blank rare actions with --recode, or give the payoffs with --game."
            );
        }

        HashSet<int> dropped = [.. unusable.Select(stage => stage.State)];
        table.Lines.Skip(
            "in a state with a pair never seen",
            line: null,
            _cells.Where(cell => dropped.Contains(cell.Key.Pair.State)).Sum(cell => cell.Value.Lines)
        );
        warnings.Add("states-skipped", $"{fault} That leaves out {Words.Count(unusable.Count, "state")}.");
        return [.. stages.Except(unusable)];
    }

    private Plays Build(List<Stage> stages, PlaysFile file)
    {
        Labels states = Labels.Of(stages.Select(stage => _vocabulary.States[stage.State]));
        Labels[] rows = [.. stages.Select(stage => Labels.Of(stage.Rows.Select(a => _vocabulary.Rows[a])))];
        Labels[] columns = [.. stages.Select(stage => Labels.Of(stage.Columns.Select(b => _vocabulary.Columns[b])))];
        int StateOf(int state) => states.IndexOf(_vocabulary.States[state]);
        Pair InGame(Pair pair) =>
            new(
                StateOf(pair.State),
                pair.Row < 0 ? Labels.None : rows[StateOf(pair.State)].IndexOf(_vocabulary.Rows[pair.Row]),
                pair.Column < 0 ? Labels.None : columns[StateOf(pair.State)].IndexOf(_vocabulary.Columns[pair.Column])
            );
        (Pair Pair, int Cluster, Totals Totals)[] cells =
        [
            .. _cells
                .Where(cell => StateOf(cell.Key.Pair.State) != Labels.None)
                .Select(cell => (InGame(cell.Key.Pair), cell.Key.Cluster, cell.Value)),
        ];
        OutcomeCounts Pooled(Func<Totals, OutcomeTally> own)
        {
            var table = new OutcomeCounts(
                [.. rows.Select(labels => labels.Count)],
                [.. columns.Select(labels => labels.Count)]
            );
            foreach ((Pair pair, _, Totals totals) in cells.Where(cell => own(cell.Totals).Count > 0))
            {
                table[pair.State, pair.Row, pair.Column].Merge(own(totals));
            }

            return table;
        }

        OutcomeCounts outcomes = Pooled(cell => cell.OfRow);
        OutcomeCounts? ofColumn = names.ColumnOutcome is null ? null : Pooled(cell => cell.OfColumn);
        var game = new LabelledGame(
            states,
            rows,
            columns,
            Labels.Of([file.Outcomes!.Name]),
            outcomes.Means(),
            _hasStates,
            ofColumn?.Means()
        );
        Plays plays = Plays.Empty(game, names, file.Source);
        foreach ((Pair pair, int cluster, Totals totals) in cells)
        {
            plays.AddChoices(pair, totals.Plays, cluster);
            if (totals.OfRow.Count > 0)
            {
                plays.AddOutcomes(pair, isRow: true, totals.OfRow, cluster);
            }

            if (totals.OfColumn.Count > 0)
            {
                plays.AddOutcomes(pair, isRow: false, totals.OfColumn, cluster);
            }
        }

        foreach (((Pair from, int next, int cluster), double count) in _moves)
        {
            plays.AddMove(InGame(from), next == Transition.End ? next : StateOf(next), count, cluster);
        }

        return plays with
        {
            Outcomes = outcomes,
            ColumnOutcomes = game.Game.IsGeneralSum ? ofColumn : null,
        };
    }

    private struct Totals
    {
        public double Plays;
        public long Lines;
        public OutcomeTally OfRow;
        public OutcomeTally OfColumn;
    }

    private sealed record Stage(int State, int[] Rows, int[] Columns)
    {
        public IEnumerable<Pair> Pairs => Rows.SelectMany(a => Columns.Select(b => new Pair(State, a, b)));
    }
}
