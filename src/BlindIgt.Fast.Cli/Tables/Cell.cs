using System.Globalization;
using System.Runtime.CompilerServices;

namespace BlindIgt.Fast.Cli;

/// <summary>The rules for the text of one cell, in both directions.</summary>
internal static class Cell
{
    private const string Invisible = "\uFEFF\u200B\u001A";
    private static readonly string[] _missing = ["NA", "N/A", "#N/A", "NaN", "null"];

    /// <summary>Drops the space around a cell, and the apostrophe that <see cref="Defuse"/> adds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Tidy(ReadOnlySpan<char> text) =>
        text is [] or [> '\'' and < '\x7F'] or [> '\'' and < '\x7F', .., > ' ' and < '\x7F'] ? text : Trim(text);

    /// <summary>Puts an apostrophe before a label that a spreadsheet would run as a formula.</summary>
    public static string Defuse(string label) => IsFormula(label) ? "'" + label : label;

    /// <summary>A data frame with a gap in a column of whole numbers writes the label 3 as 3.0.</summary>
    public static ReadOnlySpan<char> WithoutPointZero(ReadOnlySpan<char> label) =>
        label is [_, .., '.', '0'] && !label[..^2].ContainsAnyExceptInRange('0', '9') ? label[..^2] : label;

    public static bool IsMissing(ReadOnlySpan<char> text)
    {
        for (int i = 0; text is ['N' or 'n' or '#', _, ..] && i < _missing.Length; i++)
        {
            if (text.Equals(_missing[i], StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return text.IsEmpty;
    }

    private static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text)
    {
        text = text.Trim().Trim(Invisible).Trim();
        return text is ['\'', .. var rest] && IsFormula(rest) ? rest : text;
    }

    private static bool IsFormula(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is ['=' or '+' or '-' or '@', ..]
        && !(
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        );
}
