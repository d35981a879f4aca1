namespace BlindIgt.Fast;

/// <summary>Theta has a known length.</summary>
internal sealed class NormRule : ScaleRule
{
    public static NormRule Instance { get; } = new();

    public override string Describe(Scale scale) => FormattableString.Invariant($"Norm({scale.Value})");

    public override double[] LogLambdaGradient(Scale scale, double[] beta)
    {
        double length = VecMath.Norm(beta);
        return [.. beta.Select(b => b / length / length)];
    }

    public override bool Holds(Scale scale, int feature, int featureCount) => featureCount == 1;

    public override Interval Possible(Scale scale, int feature) => new(-scale.Value, scale.Value);

    // Theta runs over the half of a sphere, in the span of the shortest member and the null space, on that member's side.
    public override PerParameter<Interval> Identified(Scale scale, double[] beta, Subspace free)
    {
        double norm = scale.Value;
        double[] shortest = [.. beta];
        free.RemoveFrom(shortest);
        double length = VecMath.Norm(shortest);
        bool hasDirection = length > Rounding * VecMath.Norm(beta);
        if (free.Dimension == 0)
        {
            return new(
                Interval.Point(norm / length),
                shortest.Select((b, k) => hasDirection ? Interval.Point(norm * (b / length)) : Possible(scale, k))
            );
        }

        Interval Weight(double b, int k)
        {
            double across = norm * Math.Sqrt(free.Projector(k, k));
            if (!hasDirection)
            {
                return new(-across, across);
            }

            double along = norm * (b / length);
            return Interval.Between(Math.CopySign(double.Hypot(along, across), along), -Math.CopySign(across, along));
        }

        return new(hasDirection ? new(0, norm / length) : Interval.Positive, shortest.Select(Weight));
    }

    public override Quantity Temperature(Scale scale, Frame frame) =>
        Quantity.OfTemperature(scale, frame, frame.Units.Min(), lambda =>
            Surface.Sphere(lambda * scale.Value, frame.Units)
        );

    public override Quantity? Weight(Scale scale, Frame frame, int feature)
    {
        if (frame.Units.Length == 1)
        {
            return null;
        }

        double Others(double[] vector) => VecMath.Norm([.. vector.Where((_, k) => k != feature)]);

        // The angle is taken in units where the other features count as much as this one, or a change of units would crowd it into a corner.
        double others = Others(Short.Times(frame.Centre, frame.Units));
        double stretch = others > 0 ? frame.Units[feature] * Others(frame.Centre) / others : 1;
        return Quantity.OfSlope(
            point =>
                Math.Atan2(point[feature] * frame.Units[feature], stretch * Others(Short.Times(point, frame.Units))),
            slope => Surface.Cone(frame.Units, feature, stretch * slope),
            slope => scale.Value * Math.Sin(Math.Atan(stretch * slope))
        );
    }
}
