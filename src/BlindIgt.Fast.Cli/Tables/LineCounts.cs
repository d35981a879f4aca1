namespace BlindIgt.Fast.Cli;

/// <summary>Lines that were skipped for one reason.</summary>
internal sealed class SkippedLines(string reason, long? firstLine, bool isExpected)
{
    public string Reason => reason;

    public long? FirstLine => firstLine;

    /// <summary>Whether the user asked for it, or nothing can have been lost.</summary>
    public bool IsExpected => isExpected;

    public long Count { get; set; }

    public override string ToString() =>
        $"{Count:N0} {Reason}" + (FirstLine is null ? "" : $", first at line {FirstLine}");
}

/// <summary>What became of the lines below a header.</summary>
internal sealed class LineCounts
{
    private readonly List<SkippedLines> _skipped = [];

    public long Read { get; set; }

    public long Used => Read - _skipped.Sum(skip => skip.Count);

    /// <summary>Lines that were used, and have the row player's action only.</summary>
    public long RowOnly { get; set; }

    /// <summary>The same for the column player.</summary>
    public long ColumnOnly { get; set; }

    public IReadOnlyList<SkippedLines> Skipped => _skipped;

    public void Skip(string reason, long? line, long lines = 1, bool isExpected = false)
    {
        foreach (SkippedLines skip in _skipped)
        {
            if (skip.Reason == reason)
            {
                skip.Count += lines;
                return;
            }
        }

        _skipped.Add(new(reason, line, isExpected) { Count = lines });
    }

    public override string ToString() =>
        $"{Words.Count(Used, "line")} used, {Read - Used:N0} skipped"
        + (Read == Used ? "" : $" ({string.Join("; ", _skipped)})");
}
