namespace BlindIgt.Fast.Cli;

/// <summary>
/// Settles each number's decimal mark. Most numbers show their own. For one like 1,234 the user decides, or the file's
/// other numbers, or the convention of its kind of file; failing those it is refused, not guessed.
/// </summary>
/// <param name="separator">The file's separator, or null for a workbook, whose stored numbers always have a point.</param>
/// <param name="chosen">The user's choice.</param>
/// <param name="otherNumbers">Gives the numbers near the top of the file.</param>
internal sealed class DecimalMarks(char? separator, char? chosen, Func<List<string>> otherNumbers)
{
    private char[]? _shown;
    private char? _assumed;

    /// <summary>The mark to read this number with, or null if that would be a guess.</summary>
    public char? For(ReadOnlySpan<char> text)
    {
        char? own = NumberText.MarkOf(text);
        if (own != NumberText.Ambiguous)
        {
            // A late number that contradicts an earlier assumption puts that one in doubt.
            if (own is null)
            {
                return '.';
            }

            if (_assumed is null || own == _assumed)
            {
                return own;
            }

            return null;
        }

        bool hasPoint = text.Contains('.');
        if (separator is null || chosen is not null)
        {
            return separator is null && hasPoint ? '.' : chosen;
        }

        _shown ??=
        [
            .. otherNumbers()
                .Select(number =>
                    NumberText.MarkOf(number) is char mark && NumberText.TryParse(number, mark, out _)
                        ? mark
                        : NumberText.Ambiguous
                )
                .Distinct()
                .Where(mark => mark != NumberText.Ambiguous),
        ];
        return _assumed = _shown switch
        {
            [char only] => only,
            [] when separator == ',' || (hasPoint && separator != ';') => '.',
            _ => null,
        };
    }
}
