namespace BlindIgt.Fast.Cli;

/// <summary>Something that the user should know.</summary>
/// <param name="Code">Names its kind, for scripts. A code never changes once released.</param>
/// <param name="Text">Says it, for a person.</param>
internal sealed record Warning(string Code, string Text);

internal static class Warnings
{
    public static void Add(this List<Warning> warnings, string code, string text) => warnings.Add(new(code, text));

    public static IEnumerable<string> Texts(this IEnumerable<Warning> warnings) =>
        warnings.Select(warning => warning.Text);

    public static IEnumerable<string> Codes(this IEnumerable<Warning> warnings) =>
        warnings.Select(warning => warning.Code);
}
