namespace BlindIgt.Fast;

/// <summary>Carries the covariance of beta through a scale, to first order.</summary>
internal static class DeltaMethod
{
    // An identified range narrower than this share of its end is a point.
    private const double PointWidth = 1e-9;

    /// <summary>The gradients of tau and of each weight in scaled beta.</summary>
    public static PerParameter<double[]> Gradients(FinishedFit fit)
    {
        Scale scale = fit.Scale;
        double tau = 1 / scale.Lambda(fit.Beta);
        double[] ofLogLambda = scale.Rule.LogLambdaGradient(scale, fit.Beta);
        double[] OfWeight(double beta, int k)
        {
            if (scale.Rule.Holds(scale, k, fit.Beta.Length))
            {
                return new double[fit.Beta.Length];
            }

            return Short.Times(
                [.. ofLogLambda.Select((slope, j) => tau * ((j == k ? 1 : 0) - (beta * slope)))],
                fit.Units
            );
        }

        return new(Short.Times([.. ofLogLambda.Select(slope => -tau * slope)], fit.Units), fit.Beta.Select(OfWeight));
    }

    /// <summary>The standard errors. That of a quantity which moves along the null space is infinite.</summary>
    public static PerParameter<double> StandardErrors(FinishedFit fit, Dispersion dispersion)
    {
        double Error(double[] gradient, Interval range)
        {
            double width = range.Upper - range.Lower;
            bool isPoint = double.IsFinite(width) && width <= PointWidth * Math.Abs(range.Upper);
            return isPoint ? dispersion.Deviation(gradient) : double.PositiveInfinity;
        }

        PerParameter<double> errors = Gradients(fit)
            .Zip(fit.Scale.Rule.Identified(fit.Scale, fit.Beta, fit.NullSpace), Error);
        if (fit.Summary.Status != Status.NashLimit)
        {
            return errors;
        }

        // At the limit the length of beta has no estimate, so neither has anything that depends on it.
        if (fit.Scale.Rule.FixesTemperature)
        {
            return new(0, fit.Beta.Select(_ => double.PositiveInfinity));
        }

        return new(double.PositiveInfinity, errors.Weights);
    }

    /// <summary>The covariance of the weights and then tau. A parameter with an infinite standard error has infinities throughout.</summary>
    public static double[][] Covariance(FinishedFit fit, Dispersion dispersion, PerParameter<double> errors)
    {
        double[][] gradients = [.. Gradients(fit).InOrder];
        double[] deviations = [.. errors.InOrder];
        double Entry(int i, int j, double[] spread) =>
            double.IsFinite(deviations[i] + deviations[j])
                ? Short.Dot(gradients[j], spread) + 0.0
                : double.PositiveInfinity;
        return
        [
            .. gradients
                .Select(gradient => dispersion.Matrix.Times(gradient))
                .Select((spread, i) => deviations.Select((_, j) => Entry(i, j, spread)).ToArray()),
        ];
    }

    /// <summary>Estimate plus and minus some standard errors, with tau's taken on the scale of 1 / tau so that it can be open.</summary>
    public static PerParameter<Interval> WaldIntervals(FinishedFit fit, PerParameter<double> reaches)
    {
        double tau = 1 / fit.Scale.Lambda(fit.Beta);
        double share = reaches.Temperature / tau;
        Interval lambda = new(Math.Max(1 - share, 0) / tau, (1 + share) / tau);
        Interval Weight(double weight, int k)
        {
            Interval possible = fit.Scale.Rule.Possible(fit.Scale, k);
            return new(
                Math.Max(weight - reaches.Weights[k], possible.Lower),
                Math.Min(weight + reaches.Weights[k], possible.Upper)
            );
        }

        Interval temperature = tau > 0 && double.IsFinite(tau) ? lambda.Reciprocal() : Interval.Positive;
        return new(
            fit.Scale.Rule.FixesTemperature ? Interval.Point(fit.Scale.Value) : temperature,
            fit.Theta.Select(Weight)
        );
    }
}
