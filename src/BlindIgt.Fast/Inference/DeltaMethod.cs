namespace BlindIgt.Fast;

/// <summary>Carries the covariance of beta through a scale, to first order.</summary>
internal static class DeltaMethod
{
    /// <summary>The gradients in beta of tau and of each weight.</summary>
    public static PerParameter<double[]> Gradients(double[] beta, Scale scale)
    {
        double tau = 1 / scale.Lambda(beta);
        double length = VecMath.Norm(beta);
        double[] ofLogLambda =
        [
            .. beta.Select(
                (b, j) =>
                    scale.Kind switch
                    {
                        ScaleKind.Norm => b / length / length,
                        ScaleKind.FixedWeight when j == scale.Feature => 1 / b,
                        _ => 0,
                    }
            ),
        ];
        bool IsFixed(int k) =>
            scale.Kind == ScaleKind.FixedWeight ? k == scale.Feature : scale.Kind == ScaleKind.Norm && beta.Length == 1;
        return new(
            [.. ofLogLambda.Select(g => -tau * g)],
            beta.Select(
                (b, k) => ofLogLambda.Select((g, j) => IsFixed(k) ? 0 : tau * ((j == k ? 1 : 0) - (b * g))).ToArray()
            )
        );
    }

    /// <summary>The standard errors. That of a quantity which moves along the null space is infinite.</summary>
    public static PerParameter<double> StandardErrors(
        double[] beta,
        Scale scale,
        SymmetricMatrix scaledCovariance,
        double[] units,
        Subspace free
    )
    {
        PerParameter<Interval> ranges = IdentifiedSet.Ranges(beta, free, scale);
        double Error(double[] gradient, Interval range)
        {
            if (range.Upper - range.Lower > 1e-9 * Math.Abs(range.Upper) || !double.IsFinite(range.Upper - range.Lower))
            {
                return double.PositiveInfinity;
            }

            return Spread(gradient, scaledCovariance, units);
        }
        PerParameter<double[]> gradients = Gradients(beta, scale);
        return new(Error(gradients.Temperature, ranges.Temperature), gradients.Weights.Zip(ranges.Weights, Error));
    }

    /// <summary>The standard deviation of gradient . beta.</summary>
    public static double Spread(double[] gradient, SymmetricMatrix scaledCovariance, double[] units)
    {
        double[] scaled = [.. gradient.Zip(units, (g, unit) => g * unit)];
        double size = VecMath.Norm(scaled);
        if (size == 0)
        {
            return 0;
        }

        if (double.IsFinite(size))
        {
            return size * Math.Sqrt(scaledCovariance.Form([.. scaled.Select(g => g / size)]));
        }

        return double.PositiveInfinity;
    }

    /// <summary>Estimate plus and minus z standard errors, with tau's taken on the scale of 1 / tau so that it can be open.</summary>
    public static PerParameter<Interval> WaldIntervals(
        double[] beta,
        Scale scale,
        PerParameter<double> errors,
        double z
    )
    {
        double[] theta = new double[beta.Length];
        double tau = scale.Split(beta, theta);
        double reach = z * errors.Temperature / tau;
        double most = scale.Kind == ScaleKind.Norm ? scale.Value : double.PositiveInfinity;
        return new(
            double.IsFinite(tau)
                ? new(tau / (1 + reach), reach < 1 ? tau / (1 - reach) : double.PositiveInfinity)
                : Interval.Positive,
            theta.Zip(errors.Weights, (weight, error) =>
                new Interval(Math.Max(weight - (z * error), -most), Math.Min(weight + (z * error), most))
            )
        );
    }
}
