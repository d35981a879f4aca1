namespace BlindIgt.Fast;

/// <summary>The statistic of the paper's confidence set, |X theta - tau y|^2, and its negative as a function of scaled beta to climb.</summary>
internal sealed unsafe class PaperResidual : Objective
{
    private readonly Model _model;
    private readonly SymmetricMatrix _gram;
    private readonly double[] _units;
    private readonly double[] _target;
    private readonly double[][] _triangle;
    private readonly double _norm;
    private readonly double _unexplained;

    public PaperResidual(NlsEstimator fitted, int[] states, double norm)
    {
        _model = fitted.Model;
        _norm = norm;
        _units = fitted.Model.Table.ScaleSpan.ToArray();
        StreamingQr qr = PaperConstants.Triangle(fitted.Regression, fitted.Observed, states);
        _triangle =
        [
            .. Enumerable
                .Range(0, qr.Columns)
                .Select(i => Enumerable.Range(0, qr.Columns).Select(j => qr.R(i, j)).ToArray()),
        ];
        _target = [.. Enumerable.Range(0, qr.Columns).Select(i => qr.R(i, qr.Columns))];
        _gram = NlsPrecision.Gram(qr);
        _unexplained = qr.SquaredResidual;
    }

    public override double Weight =>
        _norm * _norm * (1e-300 + _units.Select((unit, k) => _gram[k, k] / unit / unit).Sum());

    public double Statistic(double[] theta, double temperature) =>
        Misses([.. theta.Zip(_units, (weight, unit) => weight / unit)], temperature).Sum(miss => miss * miss)
        + (temperature * temperature * _unexplained);

    public PerParameter<Interval>? Bounds(FitSnapshot fit, double kappa)
    {
        // With no state to learn from, everything is in the set.
        if (double.IsInfinity(kappa))
        {
            return new(Interval.Positive, _units.Select(_ => new Interval(-_norm, _norm)));
        }

        var arena = new Arena();
        var climber = new Climber(arena, _units.Length) { Radius = PeakSearch.Radius(_model) };
        fit.ScaledBeta.CopyTo(new Span<double>(climber.Point, _units.Length));
        climber.Point[0] += fit.Beta.Any(b => b != 0) ? 0 : 1;
        climber.Run(this, default);
        double[] centre = new Span<double>(climber.Point, _units.Length).ToArray();
        GC.KeepAlive(arena);
        if (climber.Value < -kappa)
        {
            return null;
        }

        PerParameter<Interval> ranges = new LevelSet(this, _model, fit.Scale, centre, climber.Value).Ranges(
            Math.Sqrt(2 * (climber.Value + kappa))
        );

        // As tau goes to 0 the statistic is |X theta|^2, which is at most the weight: then every theta is in.
        if (Weight <= kappa)
        {
            return new(ranges.Temperature with { Lower = 0 }, _units.Select(_ => new Interval(-_norm, _norm)));
        }

        return ranges;
    }

    public override double Evaluate(double* point, double* gradient, double* curvature)
    {
        double[] scaled = new Span<double>(point, _units.Length).ToArray();
        double[] misses = Misses(scaled, 1);
        double length = Math.Max(VecMath.Norm([.. scaled.Zip(_units, (x, unit) => x * unit)]), 1e-100);
        double tau = _norm / length;
        double squares = misses.Sum(miss => miss * miss) + _unexplained;
        for (int j = 0; j < scaled.Length; j++)
        {
            double slope = misses.Select((miss, i) => miss * _triangle[i][j]).Sum();
            gradient[j] = 2 * tau * tau * ((squares * scaled[j] * (_units[j] / length) * (_units[j] / length)) - slope);
            for (int k = 0; k < scaled.Length; k++)
            {
                curvature[(j * Simd.Pad(scaled.Length)) + k] = 2 * tau * tau * _gram[j, k];
            }
        }

        return -tau * tau * squares;
    }

    private double[] Misses(double[] scaledTheta, double temperature) =>
        [
            .. _triangle.Select(
                (row, i) =>
                    System.Numerics.Tensors.TensorPrimitives.Dot<double>(row, scaledTheta) - (temperature * _target[i])
            ),
        ];
}
