namespace BlindIgt.Fast.Cli;

/// <summary>Keeps the lines whose cell in one column is, or is not, among some values. An empty value stands for a missing cell.</summary>
internal sealed class LineFilter(string column, string[] values, bool keeps)
{
    private readonly bool[] _wasSeen = new bool[values.Length];
    private readonly Labels _cells = new();
    private readonly List<bool> _verdicts = [];

    // The verdicts on this many distinct cells are remembered.
    private const int MostRemembered = 10_000;

    public string Column => column;

    /// <summary>The values that no line had.</summary>
    public IEnumerable<string> Unused => values.Where((_, i) => !_wasSeen[i]);

    public static LineFilter Parse(string text)
    {
        int sign = text.IndexOf('=');
        string name = text[..Math.Max(sign, 0)];
        if (name.TrimEnd('!').Trim() == "")
        {
            throw new InputException($"--where takes COLUMN=A,B or COLUMN!=A,B, but was given {Words.Quote(text)}.");
        }

        bool keeps = !name.EndsWith('!');
        return new(
            (keeps ? name : name[..^1]).Trim(),
            text[(sign + 1)..].Split(',', StringSplitOptions.TrimEntries),
            keeps
        );
    }

    public bool Passes(ReadOnlySpan<char> cell, bool matchCase)
    {
        if (_cells.IndexOf(cell) is not Labels.None and int known)
        {
            return _verdicts[known];
        }

        bool isListed = false;
        for (int i = 0; i < values.Length; i++)
        {
            bool isSame = matchCase ? cell.SequenceEqual(values[i]) : Cell.LooselyEqual(cell, values[i]);
            isSame |= values[i] == "" && Cell.IsMissing(cell);
            _wasSeen[i] |= isSame;
            isListed |= isSame;
        }

        if (!cell.IsEmpty && _cells.Count < MostRemembered)
        {
            _cells.Intern(cell);
            _verdicts.Add(isListed == keeps);
        }

        return isListed == keeps;
    }
}
