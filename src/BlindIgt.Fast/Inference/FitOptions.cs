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
}
