namespace BlindIgt.Fast.Cli;

/// <summary>Reads a log's outcomes, as numbers or as the words and codes that the user gave numbers for.</summary>
internal sealed class OutcomeColumn
{
    private static readonly (string Name, double Value)[] _truthValues =
    [
        ("true", 1),
        ("false", 0),
        ("yes", 1),
        ("no", 0),
    ];

    private readonly Table _table;
    private readonly PlayColumns _names;
    private readonly int _column;
    private readonly Dictionary<string, double> _words = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _unused;
    private readonly bool _hasCodes;
    private string? _strayCode;
    private long _missing;

    /// <summary>A word counts as used if either this column or the <paramref name="other"/> player's has it.</summary>
    public OutcomeColumn(Table table, PlayColumns names, string name, OutcomeColumn? other = null)
    {
        _unused = other?._unused ?? new(StringComparer.OrdinalIgnoreCase);
        _table = table;
        _names = names;
        _column = table.Find(name, numeric: true);
        foreach ((string word, double value) in _truthValues.Concat(names.OutcomeValues))
        {
            _words[Cell.WithoutPointZero(word).ToString()] = value;
        }

        _unused.UnionWith(names.OutcomeValues.Select(pair => Cell.WithoutPointZero(pair.Name).ToString()));
        _hasCodes = _unused.Any(word => NumberText.TryParsePlain(word, out _));
    }

    /// <summary>As the file spells it.</summary>
    public string Name => _table.Columns[_column];

    /// <summary>The current line's outcomes. The tally is empty if the cell is missing.</summary>
    public OutcomeTally Read(double count)
    {
        OutcomeTally tally = default;
        ReadOnlySpan<char> text = Cell.WithoutPointZero(_table[_column]);
        if (_words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out double outcome))
        {
            _unused.GetAlternateLookup<ReadOnlySpan<char>>().Remove(text);
        }
        else if (Cell.IsMissing(text))
        {
            _missing++;
            return tally;
        }
        else
        {
            outcome = _table.Number(
                _column,
                " Give words their numbers with --outcome-values, as in goal=1,save=0.",
                _names.OutcomeIsTotal
            );
            _strayCode ??= _hasCodes ? text.ToString() : null;
        }

        if (_names.OutcomeIsTotal)
        {
            tally.AddTotal(outcome, count);
        }
        else
        {
            tally.Add(outcome, count);
        }

        return tally;
    }

    public IEnumerable<Warning> Warnings()
    {
        string path = _table.Path;
        if (_unused.Count > 0)
        {
            yield return new(
                "mapping-not-used",
                $"{path}: --outcome-values gives {Words.Quoted(_unused)}, but no line has that outcome."
            );
        }

        if (_strayCode is not null)
        {
            yield return new(
                "code-not-mapped",
                $"{path}: --outcome-values does not give the code {Words.Quote(_strayCode)}, so it was read as a payoff of that size."
            );
        }

        if (_missing > 0 && _names.IsMarkov)
        {
            yield return new(
                "rewards-missing",
                $"{path}: the reward is blank on {Words.Count(_missing, "line")}, and each is paid the mean of its pair's filled cells. "
                    + "If rewards are written only when they happen, that breaks the model. "
                    + $"To read blanks as 0, give --recode {Words.Quote(Name + ":=0")}."
            );
        }
        else if (_missing > 0)
        {
            yield return new(
                "outcomes-missing",
                $"{path}: the outcome{(_names.ColumnOutcome is null ? "" : " " + Words.Quote(Name))} is missing on {Words.Count(_missing, "line")}. Their choices count, but the mean outcomes leave them out."
            );
        }
    }
}
