namespace BlindIgt.Fast.Cli;

/// <summary>What the readers of one command share: the user's choices, and the warnings so far.</summary>
internal sealed record Reading(Terminal Terminal, char? DecimalMark = null)
{
    /// <summary>Characters in a line, or in a record that quotes spread over several lines.</summary>
    public const int MaxLineLength = 1_000_000;

    public List<Warning> Warnings { get; } = [];

    public static FileStream Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                $"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file")}."
            );
        }

        // A spreadsheet program may still have the file open.
        return new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite,
            bufferSize: 0,
            FileOptions.SequentialScan
        );
    }
}
