namespace BlindIgt.Fast;

/// <summary>The data, beside the plays, that parts of a model were estimated from. Nobody changes them.</summary>
/// <param name="Outcomes">Those whose means are the payoffs: none, the row player's or, in a general-sum game, each player's.</param>
/// <param name="Moves">Those that the dynamics come from, if they were estimated and the play depends on them.</param>
/// <param name="Smoothing">How the first estimate of the dynamics is smoothed.</param>
internal sealed record Evidence(
    OutcomeCounts[] Outcomes,
    TransitionCounts? Moves,
    Smoothing Smoothing = Smoothing.SeenSuccessors
)
{
    public bool IsEmpty => Outcomes.Length == 0 && Moves is null;

    /// <summary>Pairs whose payoff was never seen.</summary>
    public int UnseenPairs => Outcomes.Sum(table => table.Tallies.ToArray().Count(tally => tally.Count == 0));

    /// <summary>Whether the estimate is the joint one. With every payoff seen and no moves, that from the mean outcomes is as good.</summary>
    public bool MovesTheEstimate => Moves is not null || UnseenPairs > 0;

    /// <summary>A model with its estimated parts taken from this evidence alone.</summary>
    public Model Estimate(Model model) =>
        IsEmpty
            ? model
            : model.With(
                Outcomes.Length == 0 ? model.Game : model.Game.With([.. Outcomes.SelectMany(table => table.Means())]),
                Moves is null ? model.Transitions : new(Moves, Smoothing)
            );
}
