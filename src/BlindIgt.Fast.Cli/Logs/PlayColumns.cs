namespace BlindIgt.Fast.Cli;

/// <summary>The names of a plays file's columns. One that the user names must be there; one left null has its usual name, and may be absent.</summary>
internal sealed record PlayColumns
{
    public string? Row { get; init; }

    public string? Column { get; init; }

    public string[] States { get; init; } = [];

    public string? Count { get; init; }

    public string? NextState { get; init; }

    public string[] Episodes { get; init; } = [];

    public string? Step { get; init; }

    public string? Outcome { get; init; }

    /// <summary>Numbers for outcomes that are written as words.</summary>
    public IReadOnlyList<(string Name, double Value)> OutcomeValues { get; init; } = [];

    /// <summary>Whether the moves between states are needed.</summary>
    public bool WantsMoves { get; init; }

    /// <summary>Whether an episode's last line is only where the record stops, not where the episode ends.</summary>
    public bool OpenEnded { get; init; }

    public bool MatchCase { get; init; }

    public string[] Required =>
        [
            Row ?? "row",
            Column ?? "col",
            .. States,
            .. Episodes,
            .. new[] { Count, NextState, Step, Outcome }.OfType<string>(),
        ];
}

/// <summary>What a plays file held.</summary>
/// <param name="Game">The game that was given, or the one that the log's outcomes make.</param>
/// <param name="Counts">Each player's choices.</param>
/// <param name="Moves">The moves between states, if they were wanted.</param>
/// <param name="Lines">How many lines were used and skipped.</param>
/// <param name="Outcomes">For a game made from the log: how many outcomes each pair's mean rests on.</param>
internal sealed record Plays(
    LabelledGame Game,
    PlayCounts Counts,
    TransitionCounts? Moves,
    LineCounts Lines,
    double[]? Outcomes = null
);
