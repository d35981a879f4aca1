namespace BlindIgt.Fast.Cli;

/// <summary>The names of a plays file's columns. One that the user names must be there; one left null has its usual name, and may be absent.</summary>
internal sealed record PlayColumns
{
    /// <summary>The <see cref="Count"/> that counts each line once, whatever columns there are.</summary>
    public const string NoCount = "none";

    public string? Row { get; init; }

    public string? Column { get; init; }

    public string[] States { get; init; } = [];

    public string? Count { get; init; }

    public string? NextState { get; init; }

    public string[] Episodes { get; init; } = [];

    public string? Step { get; init; }

    public string? Outcome { get; init; }

    /// <summary>The column player's own outcome, in a general-sum game.</summary>
    public string? ColumnOutcome { get; init; }

    /// <summary>Numbers for outcomes that are written as words.</summary>
    public IReadOnlyList<(string Name, double Value)> OutcomeValues { get; init; } = [];

    /// <summary>Whether the moves between states are needed.</summary>
    public bool WantsMoves { get; init; }

    /// <summary>Whether an episode's last line is only where the record stops, not where the episode ends.</summary>
    public bool OpenEnded { get; init; }

    public bool MatchCase { get; init; }

    /// <summary>Whether the outcome is the sum over the line's count.</summary>
    public bool OutcomeIsTotal { get; init; }

    /// <summary>Whether each state of a raw log has every action.</summary>
    public bool SameActions { get; init; }

    /// <summary>Whether a raw log's table is taken as exact, so that it can have no pair that was never seen.</summary>
    public bool AsKnown { get; init; }

    /// <summary>Whether the outcomes are the one-step rewards of a Markov game.</summary>
    public bool IsMarkov { get; init; }

    public string[] Clusters { get; init; } = [];

    /// <summary>For a log with a line for each player.</summary>
    public Roles? Roles { get; init; }

    public IReadOnlyList<LineFilter> Filters { get; init; } = [];

    public IReadOnlyList<Recoding> Recodings { get; init; } = [];

    public string[] Required =>
        [
            .. Roles is null ? [Row ?? "row", Column ?? "col"] : (string[])[Roles.Action, Roles.Role, .. Roles.Pairs],
            .. Others,
        ];

    /// <summary>The columns that were named for something other than an action.</summary>
    public string[] Others =>
        [
            .. States,
            .. Episodes,
            .. Clusters,
            .. new[] { Count == NoCount ? null : Count, NextState, Step, Outcome, ColumnOutcome }.OfType<string>(),
            .. Filters.Select(filter => filter.Column),
            .. Recodings.Select(recoding => recoding.Column),
        ];
}

/// <summary>The columns of a log that has a line for each player.</summary>
/// <param name="Action">Holds that player's action.</param>
/// <param name="Role">Says which player.</param>
/// <param name="RowRole">What it says for the row player.</param>
/// <param name="Pairs">Together name the play that two lines share.</param>
internal sealed record Roles(string Action, string Role, string RowRole, string[] Pairs);

/// <summary>What a plays file held.</summary>
/// <param name="Game">The game that was given, or the one that the log's outcomes make.</param>
/// <param name="Counts">Each player's choices.</param>
/// <param name="Moves">The moves between states, if they were wanted.</param>
/// <param name="Clusters">The same by cluster, if there are any.</param>
/// <param name="Source">How the file was read.</param>
/// <param name="Outcomes">For a game made from the log: what each pair's mean rests on.</param>
/// <param name="ColumnOutcomes">The same for the column player, if that game is general-sum.</param>
internal sealed record Plays(
    LabelledGame Game,
    PlayCounts Counts,
    TransitionCounts? Moves,
    ClusterCounts? Clusters,
    Source Source,
    OutcomeCounts? Outcomes = null,
    OutcomeCounts? ColumnOutcomes = null
) : IPlaySink
{
    public LineCounts Lines => Source.Lines;

    public static Plays Empty(LabelledGame game, PlayColumns names, Source source) =>
        new(
            game,
            new(game.Game),
            names.WantsMoves ? new(game.Game) : null,
            names.Clusters.Length > 0 ? new(game.Game) : null,
            source
        );

    public void AddChoices(Pair pair, double count, int cluster)
    {
        if (pair.Row != Labels.None)
        {
            Counts.ObserveRow(pair.State, pair.Row, count);
            Clusters?.ObserveRow(cluster, pair.State, pair.Row, count);
        }

        if (pair.Column != Labels.None)
        {
            Counts.ObserveColumn(pair.State, pair.Column, count);
            Clusters?.ObserveColumn(cluster, pair.State, pair.Column, count);
        }
    }

    public void AddOutcomes(Pair pair, bool isRow, in OutcomeTally outcomes, int cluster)
    {
        if (isRow)
        {
            Clusters?.AddOutcomes(cluster, pair.State, pair.Row, pair.Column, outcomes);
        }
        else
        {
            Clusters?.AddColumnOutcomes(cluster, pair.State, pair.Row, pair.Column, outcomes);
        }
    }

    public void AddMove(Pair pair, int nextState, double count, int cluster)
    {
        Moves?.Observe(pair.State, pair.Row, pair.Column, nextState, count);
        Clusters?.ObserveMove(cluster, pair.State, pair.Row, pair.Column, nextState, count);
    }
}

/// <summary>How a plays file was read.</summary>
/// <param name="Sheet">Of a workbook.</param>
/// <param name="Lines">How many lines were used and skipped.</param>
/// <param name="Notes">Other choices that were made, in this file or another.</param>
internal sealed record Source(string? Sheet, LineCounts Lines, List<string> Notes)
{
    /// <summary>The columns that were taken for their usual names alone, by those names.</summary>
    public OrderedDictionary<string, string> Picked { get; } = [];

    public override string ToString()
    {
        List<string> parts = [.. Notes];
        if (Picked.Count > 0)
        {
            parts.Add(
                $"by name, {Words.Quoted(Picked.Values)}"
                    + (
                        Picked.ContainsKey("count")
                            ? $" (--count-column {PlayColumns.NoCount} counts lines instead)"
                            : ""
                    )
            );
        }

        if (Lines.RowOnly + Lines.ColumnOnly > 0)
        {
            parts.Add(
                $"{Words.Count(Lines.RowOnly, "line")} of the row player only, {Lines.ColumnOnly:N0} of the column player only"
            );
        }

        return parts.Count > 0 ? string.Join("; ", parts) : "the columns that were named";
    }
}
