namespace BlindIgt.Fast;

/// <summary>The largest inputs that the library takes. Anything past them is refused before memory is set aside for it.</summary>
public static class Limits
{
    /// <summary>States in one game: 4,000,000.</summary>
    public static int MaxStates => 4_000_000;

    /// <summary>Actions of one player in one state: 100,000.</summary>
    public static int MaxActions => 100_000;

    /// <summary>Features of a game, and columns of a least-squares problem: 1,000.</summary>
    public static int MaxFeatures => 1_000;

    /// <summary>Numbers in one table, such as pairs of actions times features, or transitions: 250,000,000.</summary>
    public static int MaxValues => 250_000_000;

    /// <summary>The size of a feature, payoff, weight, count or temperature: 1e150, so that a product of two is finite.</summary>
    public static double MaxMagnitude => 1e150;

    /// <summary>Plays in one simulated draw: 1e15, below which a double counts exactly.</summary>
    public static long MaxSamples => 1_000_000_000_000_000;

    /// <summary>Cells in one sweep: 20,000.</summary>
    public static int MaxSweepCells => 20_000;

    /// <summary>Trials in one cell of a sweep: 1e12.</summary>
    public static long MaxSweepTrials => 1_000_000_000_000;
}
