namespace BlindIgt.Fast;

/// <summary>All that depends on which kind of fact a <see cref="Scale"/> is.</summary>
internal abstract class ScaleRule(bool fixesTemperature = false, bool fixesWeight = false)
{
    /// <summary>A squared cosine below this is a right angle.</summary>
    protected const double Orthogonal = 1e-14;

    /// <summary>A part of beta below this share of its length is rounding.</summary>
    protected const double Rounding = 1e-12;

    public bool FixesTemperature { get; } = fixesTemperature;

    public bool FixesWeight { get; } = fixesWeight;

    /// <summary>Whether tau comes from the length of beta, which noise makes look longer than it is.</summary>
    public bool FixesLength => !FixesTemperature && !FixesWeight;

    /// <summary>Makes every rule now, so that the first scale that a caller makes allocates nothing.</summary>
    public static void Prepare()
    {
        GC.KeepAlive(NormRule.Instance);
        GC.KeepAlive(TemperatureRule.Instance);
        GC.KeepAlive(FixedWeightRule.Instance);
    }

    public abstract string Describe(Scale scale);

    /// <summary>The gradient of log(1 / tau) in beta.</summary>
    public abstract double[] LogLambdaGradient(Scale scale, double[] beta);

    /// <summary>Whether this weight stays as it is under any small change of beta.</summary>
    public abstract bool Holds(Scale scale, int feature, int featureCount);

    /// <summary>The values that a weight can take at all.</summary>
    public virtual Interval Possible(Scale scale, int feature) => Interval.Everything;

    /// <summary>The ranges of tau and of each weight as beta runs over beta + <paramref name="free"/>: the paper's identified set (section 4.6).</summary>
    public abstract PerParameter<Interval> Identified(Scale scale, double[] beta, Subspace free);

    /// <summary>Tau as something to profile, or null if the scale fixes it.</summary>
    public abstract Quantity? Temperature(Scale scale, Frame frame);

    /// <summary>A weight as something to profile, or null if it <see cref="Holds"/>.</summary>
    public abstract Quantity? Weight(Scale scale, Frame frame, int feature);

    /// <summary>Moves beta within its unidentified directions, if that gives it a positive tau.</summary>
    public virtual void ChooseMember(in Scale scale, Span<double> beta, Subspace free) { }
}
