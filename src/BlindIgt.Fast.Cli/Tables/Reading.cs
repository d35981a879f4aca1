namespace BlindIgt.Fast.Cli;

/// <summary>What the readers of one command share: the user's choices, and the warnings so far.</summary>
internal sealed record Reading(Terminal Terminal, char? DecimalMark = null)
{
    /// <summary>Characters in a line, or in a record that quotes spread over several lines.</summary>
    public const int MaxLineLength = 1_000_000;

    public List<Warning> Warnings { get; } = [];

    /// <summary>How the files were read, where a choice was made that is not worth a warning.</summary>
    public List<string> Notes { get; } = [];
}
