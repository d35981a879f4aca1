namespace BlindIgt.Fast;

/// <summary>
/// The size of the games in a set of lanes, counting the actions after each player's first. The commonest sizes are types
/// of their own, so that the compiler unrolls their loops.
/// </summary>
internal interface ILaneShape
{
    nint LaterRows { get; }

    nint LaterColumns { get; }
}

internal readonly struct TwoByTwo : ILaneShape
{
    public nint LaterRows => 1;

    public nint LaterColumns => 1;
}

internal readonly struct ThreeByThree : ILaneShape
{
    public nint LaterRows => 2;

    public nint LaterColumns => 2;
}

internal readonly struct AnyShape(int rows, int columns) : ILaneShape
{
    public nint LaterRows { get; } = rows - 1;

    public nint LaterColumns { get; } = columns - 1;
}
