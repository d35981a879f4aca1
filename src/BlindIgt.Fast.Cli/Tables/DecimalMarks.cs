namespace BlindIgt.Fast.Cli;

/// <summary>
/// Settles each number's decimal mark. Most numbers show their own. For one like 1,234 the user decides, or the file's
/// other numbers, or the convention of its kind of file; failing those it is refused, not guessed.
/// </summary>
/// <param name="separator">The file's separator, or null for the text cells of a workbook.</param>
/// <param name="chosen">The user's choice.</param>
/// <param name="otherNumbers">Gives the numbers near the top of the file.</param>
internal sealed class DecimalMarks(char? separator, char? chosen, Func<IEnumerable<string>> otherNumbers)
{
    private char[]? _shown;
    private bool _allHavePoints;
    private char? _assumed;

    /// <summary>Whether a point was taken for the decimal mark only because every number has one, as in a fixed format.</summary>
    public bool WentByFormat { get; private set; }

    /// <summary>The mark to read this number with, or null if that would be a guess.</summary>
    /// <param name="text">The number.</param>
    /// <param name="isCount">Whether it is likelier to be whole.</param>
    public char? For(ReadOnlySpan<char> text, bool isCount)
    {
        char? own = NumberText.MarkOf(text);
        if (own is null)
        {
            return '.';
        }

        if (own != NumberText.Ambiguous)
        {
            // A late number that contradicts an earlier assumption puts that one in doubt.
            return _assumed is null || own == _assumed ? own : null;
        }

        return chosen ?? (_assumed = FromEvidence(text.Contains('.'), isCount));
    }

    private static char Shown(string number) =>
        NumberText.MarkOf(number) is char mark && NumberText.TryParse(number, mark, out _)
            ? mark
            : NumberText.Ambiguous;

    private char? FromEvidence(bool hasPoint, bool isCount)
    {
        if (_shown is null)
        {
            _shown = [.. otherNumbers().Select(Shown).Distinct().Where(mark => mark != NumberText.Ambiguous)];
            _allHavePoints = otherNumbers().All(number => number.Contains('.'));
        }

        if (_shown.Length > 0)
        {
            return _shown is [char only] ? only : null;
        }

        // A file that separates with commas does not use them for decimals.
        if (separator == ',')
        {
            return '.';
        }

        bool isFixedFormat = hasPoint && _allHavePoints && !isCount && separator != ';';
        WentByFormat |= isFixedFormat;
        return isFixedFormat ? '.' : null;
    }
}
