namespace BlindIgt.Fast;

/// <summary>Noise across beta's direction adds to its length, so under a norm it makes tau look too small. This allows for that.</summary>
internal sealed class LengthBias
{
    // Up to this relative error of beta, the likelihood is near enough to normal for the bias to be trusted both ways.
    private const double MostTrustedError = 0.5;

    // Where noise seems to be all of the squared length, this share of it is still taken to be real.
    private const double LeastSquaredShare = 0.1;

    private readonly double _length;
    private readonly double _norm;
    private readonly bool _isTrusted;
    private readonly SymmetricMatrix _covariance;
    private readonly double[] _direction;
    private readonly double _along;
    private readonly double _total;

    // Beta is measured in units of its own length.
    private LengthBias(FinishedFit fit, Dispersion dispersion)
    {
        _length = VecMath.Norm(fit.Beta);
        _norm = fit.Scale.Value;
        double[] units = [.. fit.Units.Select(unit => unit / _length)];
        _covariance = new(units.Length, (i, j) => dispersion.Matrix[i, j] * units[i] * units[j]);
        _direction = [.. fit.Beta.Select(b => b / _length)];
        _along = Math.Sqrt(_covariance.Form(_direction));
        _total = _covariance.Trace;
        bool isRegular = fit.Spare >= PeakTest.EnoughSpare && !fit.Sample.HasZeroCount();
        _isTrusted = isRegular && _total < MostTrustedError * MostTrustedError;
    }

    /// <summary>Returns null for a fit whose tau does not come from a length.</summary>
    public static LengthBias? Of(FinishedFit fit, Dispersion dispersion) =>
        fit.Scale.Rule.FixesLength && fit.Summary.Status == Status.Ok ? new(fit, dispersion) : null;

    /// <summary>
    /// The standard errors that an interval should reach towards this 1 / tau. The shift is that of the modified signed root r*
    /// for a normal estimate, capped where that expansion fails.
    /// </summary>
    /// <param name="lambda">Where the profile is.</param>
    /// <param name="side">1 for lambda's upper end, and -1 for its lower.</param>
    /// <param name="quantile">The reach with no bias.</param>
    /// <param name="jointQuantile">The reach of the joint set, which needs no correction.</param>
    public double Reach(double lambda, int side, double quantile, double jointQuantile)
    {
        double shift =
            _along > 0 ? Math.Max(0, _total - (_along * _along)) / (_along * (1 + (lambda * _norm / _length))) : 0;
        if (side < 0)
        {
            return quantile + Math.Min(shift, Math.Max(quantile / 2, jointQuantile - quantile));
        }

        return _isTrusted ? quantile - Math.Min(shift, quantile / 2) : quantile;
    }

    /// <summary>
    /// Tau's interval without a profile. The squared length has mean r^2 + trace(C) and variance 4 r^2 v + 2 trace(C^2), where v is
    /// the variance along the true beta. The interval holds each r under which the observed length is ordinary, and the estimate.
    /// </summary>
    public Interval FromMoments(double quantile, double jointQuantile)
    {
        double squares = Enumerable
            .Range(0, _covariance.Size)
            .Sum(k => Short.Dot(_covariance.Row(k), _covariance.Row(k)));
        double unbiased = 1 - _total;
        double slope = 4 * quantile * quantile * _along * _along;
        double middle = unbiased + (slope / 2);
        double reach = Math.Sqrt(
            Math.Max(0, (slope * unbiased) + (slope * slope / 4) + (2 * quantile * quantile * squares))
        );
        double unit = _length / _norm;
        double least = Math.Max(Math.Sqrt(Math.Clamp(middle - reach, 0, 1)), LeastInJointSet(jointQuantile));
        return new Interval(unit * least, unit * Math.Sqrt(Math.Max(middle + reach, 1))).Reciprocal();
    }

    /// <summary>A weight is beta's entry over its length, so too long a beta draws it towards 0. This stretches its interval back out.</summary>
    public Interval Stretch(Interval weight)
    {
        double factor = 1 / Math.Sqrt(Math.Max(1 - _total, LeastSquaredShare));
        return weight.Hull(new(Math.Max(factor * weight.Lower, -_norm), Math.Min(factor * weight.Upper, _norm)));
    }

    // Weak directions can drown the squared length in noise while strong ones show that beta is far from 0. No member of the joint
    // set is shorter than its part along the direction in which the signal is strongest.
    private double LeastInJointSet(double jointQuantile)
    {
        double[] strongest = _covariance.Inverse().Times(_direction);
        double least =
            (Short.Dot(strongest, _direction) - (jointQuantile * Math.Sqrt(_covariance.Form(strongest))))
            / VecMath.Norm(strongest);
        return least > 0 ? least : 0;
    }
}
