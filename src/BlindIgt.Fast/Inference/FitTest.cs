namespace BlindIgt.Fast;

/// <summary>The G-squared test of a maximum-likelihood fit, made to hold its level when the counts are thin.</summary>
internal static class FitTest
{
    // The usual rule for when G-squared is chi-square...
    private const double LeastExpected = 5;

    // ...fails over many states, whose small biases add up. So they must also total under this many of its deviations.
    private const double MostBias = 0.1;

    // With fewer degrees of freedom, what fitting takes from the variance is too uncertain, and only the mean is allowed for.
    private const int FewDegrees = 10;

    /// <summary>G-squared, summed in a form that keeps its digits in a vast sample.</summary>
    public static double Statistic(Sample sample, Policies equilibrium)
    {
        double sum = 0;
        foreach ((int s, int player) in sample.Seen)
        {
            ReadOnlySpan<double> counts = sample.CountsOf(s, player);
            ReadOnlySpan<double> logs = sample.Shape.States[s].Of(equilibrium.Logs, player);
            double total = sample.Total(s, player);
            for (int a = 0; a < counts.Length; a++)
            {
                double expected = total * equilibrium.Of(s, player)[a];
                if (expected > VecMath.Tiny * total)
                {
                    sum += SpecialFunctions.Deviance(counts[a], expected);
                }
                else if (counts[a] > 0)
                {
                    sum += counts[a] * (Math.Log(counts[a] / total) - logs[a] - 1);
                }
            }
        }

        return 2 * sum * sample.Unit;
    }

    /// <summary>With one play of each player in each state, G-squared is a function of the fit, and says nothing of how well it fits.</summary>
    public static bool IsTooThin(Sample sample) =>
        sample.Seen.All(own => Math.Round(sample.Total(own.State, own.Player) * sample.Unit) < 2);

    /// <summary>The chance of so large a statistic, for independent plays.</summary>
    /// <param name="fit">By maximum likelihood.</param>
    /// <param name="others">Parameters beside beta that were fitted to the choices.</param>
    /// <param name="statistic">G-squared.</param>
    public static double P(FinishedFit fit, int others, double statistic)
    {
        // At either end of tau's range, the length of beta was not free to fit.
        bool isAtEnd = fit.Summary.Status is Status.NashLimit or Status.NoSignal;
        int fitted = Math.Max(0, fit.Summary.Rank - (isAtEnd ? 1 : 0)) + others + (fit.HasFreeRatio ? 1 : 0);
        int freedom = fit.Sample.FreeFrequencies - fitted;
        (double mean, double variance, double leastExpected) = Moments(
            fit,
            fit.Prediction!,
            new FisherUncertainty(fit).Dispersion
        );
        mean -= fitted;
        variance -= 2 * fitted;
        if (leastExpected >= LeastExpected && Math.Abs(mean - freedom) <= MostBias * Math.Sqrt(2.0 * freedom))
        {
            return SpecialFunctions.ChiSquareTail(statistic, freedom);
        }

        if (freedom < FewDegrees || !(mean > 0 && variance > 0))
        {
            return SpecialFunctions.ChiSquareTail(statistic / Math.Max(1, mean / freedom), freedom);
        }

        // The multiple of a chi-square that has this mean and variance.
        return SpecialFunctions.ChiSquareTail(statistic * 2 * mean / variance, 2 * mean * mean / variance);
    }

    // The mean is taken at the estimate, so the part of the statistic that moves with the score is not in the variance.
    private static (double Mean, double Variance, double LeastExpected) Moments(
        FinishedFit fit,
        Prediction prediction,
        Dispersion dispersion
    )
    {
        double mean = 0;
        double variance = 0;
        double leastExpected = double.PositiveInfinity;
        double[] withScore = new double[fit.Model.Parameters];
        double[] slopes = new double[fit.Model.Shape.MostSlots];
        foreach ((int s, int player) in fit.Sample.Seen)
        {
            ReadOnlySpan<double> probabilities = prediction.Policies.Of(s, player);
            double plays = Math.Max(1, Math.Round(fit.Sample.Total(s, player)));
            (double ownMean, double ownVariance) = DevianceMoments.Of(plays, probabilities, slopes);
            mean += ownMean;
            variance += ownVariance;
            for (int a = 0; a < probabilities.Length; a++)
            {
                leastExpected = Math.Min(leastExpected, plays * probabilities[a]);
                Short.AddScaled(
                    slopes[a],
                    prediction.DerivativeOf(fit.Model.Shape.States[s].SlotOf(player) + a),
                    withScore
                );
            }
        }

        return (mean, variance - dispersion.Matrix.Form(withScore), leastExpected);
    }
}
