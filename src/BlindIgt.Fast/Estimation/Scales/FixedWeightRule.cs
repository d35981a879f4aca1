namespace BlindIgt.Fast;

/// <summary>One weight is known.</summary>
internal sealed class FixedWeightRule() : ScaleRule(fixesWeight: true)
{
    // A fixed weight's beta below this share of the whole has no sign to speak of.
    private const double LeastSignedShare = 1e-9;

    public static FixedWeightRule Instance { get; } = new();

    public override string Describe(Scale scale) =>
        FormattableString.Invariant($"FixedWeight({scale.Feature}, {scale.Value})");

    public override double[] LogLambdaGradient(Scale scale, double[] beta) =>
        [.. beta.Select((b, k) => k == scale.Feature ? 1 / b : 0)];

    public override bool Holds(Scale scale, int feature, int featureCount) => feature == scale.Feature;

    public override Interval Possible(Scale scale, int feature) =>
        feature == scale.Feature ? Interval.Point(scale.Value) : Interval.Everything;

    public override PerParameter<Interval> Identified(Scale scale, double[] beta, Subspace free)
    {
        double lambda = scale.Lambda(beta);
        bool isFree = free.Projector(scale.Feature, scale.Feature) > Orthogonal;
        Interval temperature = isFree ? Interval.Positive : Interval.Point(1 / Math.Max(lambda, 0));
        Interval Weight(double b, int k)
        {
            if (k == scale.Feature)
            {
                return Interval.Point(scale.Value);
            }

            if (isFree)
            {
                return BesideFreeWeight(scale, beta, free, k);
            }

            return lambda > 0 && free.Projector(k, k) <= Orthogonal ? Interval.Point(b / lambda) : Interval.Everything;
        }

        return new(temperature, beta.Select(Weight));
    }

    public override Quantity Temperature(Scale scale, Frame frame)
    {
        double unit = frame.Units[scale.Feature];
        return Quantity.OfTemperature(scale, frame, unit, lambda =>
            Surface.Level(scale.Feature, lambda * scale.Value / unit)
        );
    }

    public override Quantity? Weight(Scale scale, Frame frame, int feature)
    {
        if (feature == scale.Feature)
        {
            return null;
        }

        double unit = Math.Abs(scale.Value) * frame.Units[feature] / frame.Units[scale.Feature];
        Quantity ratio = Quantity.OfSlope(
            point => Math.Atan2(point[feature], Math.Abs(point[scale.Feature])),
            slope => Surface.Ratio(feature, scale.Feature, Math.Sign(scale.Value) * slope),
            slope => unit * slope
        );
        return ratio with
        {
            IsAnythingAt = point => double.Hypot(point[feature], point[scale.Feature]) <= Frame.LeastLength,
        };
    }

    // If the fixed weight's own beta is unidentified, the shortest member may have the wrong sign while others have the right one.
    public override void ChooseMember(in Scale scale, Span<double> beta, Subspace free)
    {
        double freedom = free.Projector(scale.Feature, scale.Feature);
        double length = VecMath.Norm(beta);
        if (freedom > Rounding && beta[scale.Feature] * Math.Sign(scale.Value) <= LeastSignedShare * length)
        {
            double shift = (Math.CopySign(length, scale.Value) - beta[scale.Feature]) / freedom;
            for (int k = 0; k < beta.Length; k++)
            {
                beta[k] += shift * free.Projector(k, scale.Feature);
            }
        }
    }

    // Where beta_k moves in step with the fixed weight's, their ratio is slope + rest / beta_f, which covers a half-line.
    private static Interval BesideFreeWeight(Scale scale, double[] beta, Subspace free, int k)
    {
        double freedom = free.Projector(scale.Feature, scale.Feature);
        double slope = free.Projector(k, scale.Feature) / freedom;
        if (free.Projector(k, k) - (slope * slope * freedom) > Orthogonal)
        {
            return Interval.Everything;
        }

        double rest = beta[k] - (slope * beta[scale.Feature]);
        if (Math.Abs(rest) <= Rounding * VecMath.Norm(beta))
        {
            return Interval.Point(slope * scale.Value);
        }

        return Interval.Between(slope * scale.Value, Math.CopySign(double.PositiveInfinity, rest));
    }
}
