namespace BlindIgt.Fast;

internal enum ScaleKind
{
    Unset,
    Norm,
    Temperature,
    FixedWeight,
}

/// <summary>
/// Play identifies only beta = theta / tau. A scale is the one outside fact that splits beta into the two.
/// Make one with <see cref="Norm"/>, <see cref="Temperature"/> or <see cref="FixedWeight"/>.
/// </summary>
public readonly record struct Scale
{
    private Scale(ScaleKind kind, double value, int feature)
    {
        Kind = kind;
        Value = value;
        Feature = feature;
    }

    internal ScaleKind Kind { get; }

    internal double Value { get; }

    internal int Feature { get; }

    /// <summary>Theta has this Euclidean length, as in the paper.</summary>
    public static Scale Norm(double length)
    {
        Guard.Positive(length);
        return new(ScaleKind.Norm, length, 0);
    }

    /// <summary>Tau is known: the paper's "Standard IGT".</summary>
    public static Scale Temperature(double temperature)
    {
        Guard.Positive(temperature);
        return new(ScaleKind.Temperature, temperature, 0);
    }

    /// <summary>One weight is known and is not 0. With a single feature fixed at 1, this is the usual fit of lambda = 1 / tau.</summary>
    public static Scale FixedWeight(int feature, double weight)
    {
        Guard.Index(feature, Limits.MaxFeatures);
        Guard.That(
            Math.Abs(weight) >= 1 / Limits.MaxMagnitude && Math.Abs(weight) <= Limits.MaxMagnitude,
            weight,
            "from 1e-150 to 1e150 in size",
            nameof(weight)
        );
        return new(ScaleKind.FixedWeight, weight, feature);
    }

    /// <summary>The call that makes this scale, such as <c>Norm(1)</c>.</summary>
    public override string ToString()
    {
        if (Kind == ScaleKind.FixedWeight)
        {
            return FormattableString.Invariant($"{Kind}({Feature}, {Value})");
        }

        return FormattableString.Invariant($"{Kind}({Value})");
    }

    [MethodImpl(AggressiveInlining)]
    internal void Check(int featureCount)
    {
        Guard.That(Kind != ScaleKind.Unset, 0, "made by Scale.Norm, Scale.Temperature or Scale.FixedWeight", "scale");
        Guard.Index(Feature, featureCount, "the fixed feature of scale");
    }

    /// <summary>1 / tau for this beta. It is negative if beta runs against a fixed weight.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double Lambda(ReadOnlySpan<double> beta) =>
        (
            Kind == ScaleKind.Norm ? VecMath.Norm(beta)
            : Kind == ScaleKind.FixedWeight ? beta[Feature]
            : 1
        ) / Value;

    /// <summary>Writes theta and returns tau, or returns infinity if beta allows no positive tau.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double Split(ReadOnlySpan<double> beta, Span<double> theta)
    {
        double temperature =
            Kind == ScaleKind.Temperature
                ? Value
                : Value / (Kind == ScaleKind.Norm ? VecMath.Norm(beta) : beta[Feature]);
        bool finite = temperature > 0 && temperature < double.PositiveInfinity;
        for (int k = 0; k < theta.Length; k++)
        {
            theta[k] = finite ? beta[k] * temperature : 0;
        }

        if (Kind == ScaleKind.FixedWeight)
        {
            theta[Feature] = Value;
        }

        return finite ? temperature : double.PositiveInfinity;
    }
}
