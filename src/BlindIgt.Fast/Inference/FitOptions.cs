namespace BlindIgt.Fast;

/// <summary>What a <see cref="FitReport"/> should know about the data, beyond the counts.</summary>
public sealed record FitOptions
{
    internal const double UsualLevel = 0.95;

    /// <summary>The coverage of each interval, and of the confidence sets: 0.95 unless set.</summary>
    public double Level { get; init; } = UsualLevel;

    /// <summary>
    /// Says that the counts are shares of a sample of unknown size. Otherwise they are taken for shares only if every player's
    /// sum to 1 and some are fractions, so that one whole play in each state is data.
    /// </summary>
    public bool CountsAreShares { get; init; }

    /// <summary>
    /// The outcomes whose means are the game's one feature. All uncertainty then comes from the joint likelihood of choices and outcomes.
    /// The estimate stays that from the means, unless some pair was never seen.
    /// </summary>
    public OutcomeCounts? Outcomes { get; init; }

    /// <summary>The column player's own, which a general-sum game needs beside <see cref="Outcomes"/>. The two are taken to be independent within a play.</summary>
    public OutcomeCounts? ColumnOutcomes { get; init; }

    /// <summary>
    /// The moves that the dynamics were estimated from. With features of the reward, the estimate and its uncertainty then come from the
    /// joint likelihood of choices and moves. With features of Q they change nothing.
    /// </summary>
    public TransitionCounts? Moves { get; init; }

    /// <summary>The same data by cluster. All uncertainty then allows for plays in a cluster depending on each other.</summary>
    public ClusterCounts? Clusters { get; init; }
}
