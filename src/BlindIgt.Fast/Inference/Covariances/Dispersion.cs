namespace BlindIgt.Fast;

/// <summary>A covariance of scaled beta, with the directions in which it is too large for a double's digits to tell from infinite.</summary>
internal sealed record Dispersion(SymmetricMatrix Matrix, double[][] Blind)
{
    // A gradient whose cosine with a blind direction is below this does not move along it.
    private const double RightAngle = 1e-6;

    public static Dispersion FromPrecision(SymmetricMatrix precision)
    {
        SymmetricMatrix inverse = precision.Inverse();

        // The generalised inverse leaves zeros for a coordinate that the others determine.
        double[] Direction(int k)
        {
            double[] direction = inverse.Times(precision.Row(k));
            direction[k] = -1;
            return direction;
        }

        return new(inverse, [.. Enumerable.Range(0, precision.Size).Where(k => inverse[k, k] == 0).Select(Direction)]);
    }

    /// <summary>The standard deviation of gradient . scaled beta.</summary>
    public double Deviation(double[] gradient)
    {
        double size = VecMath.Norm(gradient);
        if (size == 0)
        {
            return 0;
        }

        double[] unit = [.. gradient.Select(entry => entry / size)];
        bool isBlind = Blind.Any(direction =>
            Math.Abs(Short.Dot(unit, direction)) > RightAngle * VecMath.Norm(direction)
        );
        return isBlind || !double.IsFinite(size) ? double.PositiveInfinity : size * Math.Sqrt(Matrix.Form(unit));
    }

    /// <summary>The root mean square error of a point, as a share of its length.</summary>
    public double RelativeError(double[] point) =>
        Blind.Length > 0 ? double.PositiveInfinity : Math.Sqrt(Matrix.Trace) / VecMath.Norm(point);
}
