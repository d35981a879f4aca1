namespace BlindIgt.Fast;

/// <summary>What a scale needs to know of a fit to lay its quantities out.</summary>
/// <param name="Units">What turns scaled beta into beta.</param>
/// <param name="Centre">The fit's scaled beta.</param>
/// <param name="Radius">The length of scaled beta past which a range counts as open.</param>
internal sealed record Frame(double[] Units, double[] Centre, double Radius)
{
    /// <summary>Scaled beta this short is as good as 0.</summary>
    public const double LeastLength = 1e-9;
}

/// <summary>Tau or a weight, laid out along a coordinate in which equal steps matter about equally.</summary>
/// <param name="Coordinate">The coordinate of a point of scaled beta.</param>
/// <param name="Surface">The points that have a coordinate.</param>
/// <param name="Value">The quantity at a coordinate. At plus or minus infinity it is the end of all that the quantity can be.</param>
/// <param name="Reach">The coordinates that are searched. A range that gets to an end of them is open there.</param>
internal sealed record Quantity(
    Func<double[], double> Coordinate,
    Func<double, Surface> Surface,
    Func<double, double> Value,
    Interval Reach
)
{
    /// <summary>Whether it depends on the direction of beta alone.</summary>
    public bool IsSlope { get; private init; }

    /// <summary>Whether the quantity takes every value next to a point, as a ratio does where both of its coordinates are 0.</summary>
    public Func<double[], bool> IsAnythingAt { get; init; } = _ => false;

    // Short of a right angle, so that its tangent is finite.
    private const double Steepest = (Math.PI / 2) - 1e-7;

    /// <summary>A point's coordinate, kept within the reach.</summary>
    public double Place(double[] point) => Math.Clamp(Coordinate(point), Reach.Lower, Reach.Upper);

    /// <summary>Tau along log(1 / tau), from where scaled beta is next to 0 up to where it reaches the frame's radius.</summary>
    /// <param name="scale">The scale.</param>
    /// <param name="frame">The fit.</param>
    /// <param name="leastUnit">The unit to go by if the fit has no positive tau.</param>
    /// <param name="atLambda">The points that have a 1 / tau.</param>
    public static Quantity OfTemperature(Scale scale, Frame frame, double leastUnit, Func<double, Surface> atLambda)
    {
        double Lambda(double[] point) => Math.Max(0, scale.Lambda(Short.Times(point, frame.Units)));
        double least = leastUnit / Math.Abs(scale.Value);
        double perLength =
            Lambda(frame.Centre) > 0 ? Math.Max(least, Lambda(frame.Centre) / VecMath.Norm(frame.Centre)) : least;
        return new(
            point => Math.Log(Lambda(point)),
            t => atLambda(Math.Exp(t)),
            t => Math.Exp(-t),
            new(Math.Log(least * Frame.LeastLength), Math.Log(perLength * frame.Radius))
        );
    }

    /// <summary>A weight that depends on the direction of beta alone, along the angle of a slope.</summary>
    public static Quantity OfSlope(
        Func<double[], double> angle,
        Func<double, Surface> atSlope,
        Func<double, double> valueOfSlope
    ) =>
        new(
            angle,
            t => atSlope(Math.Tan(t)),
            t => valueOfSlope(double.IsFinite(t) ? Math.Tan(t) : t),
            new(-Steepest, Steepest)
        )
        {
            IsSlope = true,
        };
}
