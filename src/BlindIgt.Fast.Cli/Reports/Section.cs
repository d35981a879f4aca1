namespace BlindIgt.Fast.Cli;

/// <summary>A titled table with notes below it. The terminal and the HTML page show the same sections.</summary>
/// <param name="Title">Its heading.</param>
/// <param name="Header">The columns' headings, or none.</param>
/// <param name="Rows">The cells. They are made as they are asked for, since only the first of a long table are shown.</param>
/// <param name="LabelColumns">How many columns on the left hold text. The rest hold numbers.</param>
internal sealed record Section(string Title, string[] Header, IEnumerable<string[]> Rows, int LabelColumns = 1)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Draws the picture that goes with the table, where pictures can be shown.</summary>
    public Func<string>? Figure { get; init; }

    /// <summary>The first rows, and the notes, with one more if rows were left out.</summary>
    public (string[][] Rows, IEnumerable<string> Notes) Shown(int most)
    {
        string[][] rows = [.. Rows.Take(most + 1)];
        if (rows.Length > most)
        {
            return (rows[..most], Notes.Prepend($"These are the first {most:N0} lines. --json gives them all."));
        }

        return (rows, Notes);
    }
}
