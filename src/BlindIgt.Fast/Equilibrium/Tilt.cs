namespace BlindIgt.Fast;

/// <summary>Whose 1 / tau a model's beta is in.</summary>
internal enum Anchor
{
    /// <summary>Both players have the same.</summary>
    Shared,

    Row,

    Column,

    /// <summary>The mean of the two, which stays above 0 while either player shows a signal.</summary>
    Mean,
}

/// <summary>
/// Each player's 1 / tau, as a multiple of the one that the payoffs are divided by. With a shared temperature both are 1.
/// The slopes are those of their logarithms, in the logarithm of the column player's over the row player's.
/// </summary>
internal readonly record struct Tilt(double Row, double Column, double RowSlope = 0, double ColumnSlope = 0)
{
    public static Tilt Even => new(1, 1);

    /// <summary>The tilt at which the column player's 1 / tau is exp(<paramref name="logRatio"/>) times the row player's.</summary>
    public static Tilt At(Anchor anchor, double logRatio)
    {
        double ratio = Math.Exp(logRatio);
        double row = 2 / (1 + ratio);
        return anchor switch
        {
            Anchor.Shared => Even,
            Anchor.Row => new(1, ratio, 0, 1),
            Anchor.Column => new(1 / ratio, 1, -1, 0),
            _ => new(row, ratio * row, -ratio * row / 2, row / 2),
        };
    }

    public bool IsEven { get; } = Row == 1 && Column == 1;

    public double Of(int player) => player == 0 ? Row : Column;

    public double SlopeOf(int player) => player == 0 ? RowSlope : ColumnSlope;
}
