namespace BlindIgt.Fast.Cli;

/// <summary>A fault in the user's files or flags. The message names the cause and the place, and is all that the user sees.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public static InputException At(string file, long line, string cause) => new($"{file}, line {line}: {cause}");
}
