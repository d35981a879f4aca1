namespace BlindIgt.Fast.Cli;

/// <summary>What became of the lines below a header.</summary>
internal sealed class LineCounts
{
    private readonly Dictionary<string, (long Count, long? FirstLine)> _skipped = [];

    public long Read { get; set; }

    public long Used => Read - Skipped.Sum(skip => skip.Count);

    public IEnumerable<(string Reason, long Count, long? FirstLine)> Skipped =>
        _skipped.Select(entry => (entry.Key, entry.Value.Count, entry.Value.FirstLine));

    public void Skip(string reason, long? line, long lines = 1)
    {
        (long count, long? first) = _skipped.GetValueOrDefault(reason, (0, line));
        _skipped[reason] = (count + lines, first);
    }

    public override string ToString() =>
        $"{Words.Count(Used, "line")} used, {Read - Used:N0} skipped"
        + (
            Read == Used
                ? ""
                : $" ({string.Join("; ", Skipped.Select(skip => $"{skip.Count:N0} {skip.Reason}" + (skip.FirstLine is null ? "" : $", first at line {skip.FirstLine}")))})"
        );
}
