namespace BlindIgt.Fast;

/// <summary>Tau is known.</summary>
internal sealed class TemperatureRule() : ScaleRule(fixesTemperature: true)
{
    public static TemperatureRule Instance { get; } = new();

    public override string Describe(Scale scale) => FormattableString.Invariant($"Temperature({scale.Value})");

    public override double[] LogLambdaGradient(Scale scale, double[] beta) => new double[beta.Length];

    public override bool Holds(Scale scale, int feature, int featureCount) => false;

    public override PerParameter<Interval> Identified(Scale scale, double[] beta, Subspace free) =>
        new(
            Interval.Point(scale.Value),
            beta.Select(
                (b, k) => free.Projector(k, k) > Orthogonal ? Interval.Everything : Interval.Point(b * scale.Value)
            )
        );

    public override Quantity? Temperature(Scale scale, Frame frame) => null;

    public override Quantity Weight(Scale scale, Frame frame, int feature)
    {
        // The other weights need room to follow this one.
        double most = Math.Asinh(frame.Radius / 4);
        return new(
            point => Math.Asinh(point[feature]),
            t => Surface.Level(feature, Math.Sinh(t)),
            t => Math.Sinh(t) * frame.Units[feature] * scale.Value,
            new(-most, most)
        );
    }
}
