namespace BlindIgt.Fast;

/// <summary>What inference needs of one fit, copied out of the estimator.</summary>
internal sealed unsafe class FitSnapshot
{
    // Below this relative error the likelihood is a parabola for all that an interval can show, and much cheaper to treat as one.
    private const double QuadraticBelow = 0.01;

    // Profiles cost the fourth power of the features.
    private const int MostProfiledFeatures = 40;

    private readonly Objective? _likelihood;
    private readonly Model _model;
    private readonly double _top;

    /// <summary>Fits, with an estimator that is left to this snapshot.</summary>
    public FitSnapshot(Estimator estimator, PlayCounts counts, Scale scale)
    {
        _model = estimator.Model;
        Scale = scale;
        Estimator = estimator;
        (Summary, Theta) = estimator.Fit(counts, scale);
        Beta = estimator.Beta.ToArray();
        Units = _model.Table.ScaleSpan.ToArray();
        ScaledBeta = [.. Beta.Zip(Units, (b, unit) => b / unit)];
        if (estimator is MleEstimator mle)
        {
            _likelihood = mle.Likelihood;
            _top = mle.LogLikelihood;
            Climber climber = mle.Search.Climber;
            ScaledBeta.CopyTo(new Span<double>(climber.Point, Beta.Length));
            bool solved = climber.Visit(mle.Likelihood);
            Precision = new(Beta.Length, (i, j) => solved ? climber.Curvature[(i * _model.Table.Width) + j] : 0);
        }
        else
        {
            Precision = NlsPrecision.Of((NlsEstimator)estimator, counts, ScaledBeta);
        }

        Covariance = Precision.Inverse();
    }

    public Estimator Estimator { get; }
    public Scale Scale { get; }
    public FitSummary Summary { get; }
    public double[] Theta { get; }
    public double[] Beta { get; }
    public double[] Units { get; }
    public double[] ScaledBeta { get; }

    /// <summary>Of scaled beta, like <see cref="Covariance"/>.</summary>
    public SymmetricMatrix Precision { get; }

    public SymmetricMatrix Covariance { get; }

    public PerParameter<Interval> Identified()
    {
        PerParameter<Interval> ranges = IdentifiedSet.Ranges(Beta, Estimator.NullSpace, Scale);
        if (Summary.Status == Status.NashLimit && Scale.Kind != ScaleKind.Temperature)
        {
            return new(new(0, 0), ranges.Weights);
        }

        return ranges;
    }

    public PerParameter<double> StandardErrors()
    {
        PerParameter<double> errors = DeltaMethod.StandardErrors(Beta, Scale, Covariance, Units, Estimator.NullSpace);
        if (Summary.Status != Status.NashLimit)
        {
            return errors;
        }

        // At the limit the length of beta has no estimate, so neither has anything that depends on it.
        if (Scale.Kind == ScaleKind.Temperature)
        {
            return new(0, Beta.Select(_ => double.PositiveInfinity));
        }

        return new(double.PositiveInfinity, errors.Weights);
    }

    /// <summary>The ranges over the points within <paramref name="depth"/> standard errors of the fit.</summary>
    /// <param name="depth">The root of the likelihood-ratio threshold.</param>
    /// <param name="correctLength">Whether to allow for noise making beta look longer than it is.</param>
    public PerParameter<Interval> Ranges(double depth, bool correctLength)
    {
        PerParameter<Interval> ranges =
            Beta.Length > MostProfiledFeatures
                ? DeltaMethod.WaldIntervals(Beta, Scale, StandardErrors(), depth)
                : Level(correctLength ? LengthShift(depth) : _ => 0).Ranges(depth);
        return Estimator.NullSpace.Dimension > 0 ? ranges.Zip(Identified(), (a, b) => a.Hull(b)) : ranges;
    }

    public LevelSet Level(Func<double, double> lengthShift)
    {
        bool quadratic =
            _likelihood is null
            || (
                Summary.Status == Status.Ok
                && Math.Sqrt(Covariance.Trace) < QuadraticBelow * VecMath.Norm(ScaledBeta)
                && Estimator.Game.StateCount > 100
            );
        double[] centre = [.. ScaledBeta];
        if (Scale.Lambda(Beta) < 0)
        {
            // NLS ran against the fixed weight. The nearest allowed point has that coordinate at 0.
            int f = Scale.Feature;
            centre =
            [
                .. centre.Select(
                    (x, k) =>
                        k == f
                            ? 0
                            : x - (Covariance[f, f] > 0 ? Covariance[k, f] / Covariance[f, f] * ScaledBeta[f] : 0)
                ),
            ];
        }

        double top = quadratic ? -0.5 * Precision.Form([.. centre.Zip(ScaledBeta, (a, b) => a - b)]) : _top;
        return new(quadratic ? new QuadraticObjective(ScaledBeta, Precision) : _likelihood!, _model, Scale, centre, top)
        {
            LengthShift = lengthShift,
        };
    }

    // Noise across beta's direction adds to its length, by about (variance across) / (2 length). This is that bias in
    // standard errors, as the modified signed root r* has it for a normal estimate, capped where the expansion fails.
    private Func<double, double> LengthShift(double depth)
    {
        double length = VecMath.Norm(Beta);
        if (Scale.Kind != ScaleKind.Norm || Summary.Status != Status.Ok)
        {
            return _ => 0;
        }

        double along = DeltaMethod.Spread([.. Beta.Select(b => b / length)], Covariance, Units) / length;
        double total = Units.Select((unit, k) => Covariance[k, k] * (unit / length) * (unit / length)).Sum();
        return other =>
            along > 0 ? Math.Clamp((total - (along * along)) / (along * (1 + (other / length))), 0, depth / 2) : 0;
    }
}
