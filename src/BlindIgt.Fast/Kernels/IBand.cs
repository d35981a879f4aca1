namespace BlindIgt.Fast;

/// <summary>
/// How many rows or columns a kernel holds in registers at once. It is a type so that the compiler drops the lines
/// for the others, and one loop serves a full band and every remainder.
/// </summary>
internal interface IBand
{
    /// <summary>Five sums hide the latency of an FMA, and with their weights still fit sixteen registers.</summary>
    const int Most = 5;

    static abstract int Size { get; }
}

internal struct Band1 : IBand
{
    public static int Size => 1;
}

internal struct Band2 : IBand
{
    public static int Size => 2;
}

internal struct Band3 : IBand
{
    public static int Size => 3;
}

internal struct Band4 : IBand
{
    public static int Size => 4;
}

internal struct Band5 : IBand
{
    public static int Size => 5;
}
