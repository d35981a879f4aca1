namespace BlindIgt.Fast;

/// <summary>
/// The mean and variance of one multinomial's G-squared, however thin its counts. Each action's part is expanded in the
/// orthonormal polynomials of its binomial count (Krawtchouk's), and two actions' parts covary only through terms of equal degree.
/// </summary>
internal static class DevianceMoments
{
    // Later terms hold under a hundredth of a part's variance.
    private const int Degrees = 6;

    // Past this many expected plays of both an action and the others, the large-sample values are good to that too.
    private const double Dense = 50;

    // Counts more than this many deviations, and plays, above the mean have no chance to speak of.
    private const double TailWidth = 9;

    /// <summary>Returns the mean and the variance.</summary>
    /// <param name="plays">A whole number.</param>
    /// <param name="probabilities">Each action's chance.</param>
    /// <param name="slopes">Receives for each action a number whose sum, weighted by any centred scores, is G-squared's covariance with them.</param>
    public static (double Mean, double Variance) Of(
        double plays,
        ReadOnlySpan<double> probabilities,
        Span<double> slopes
    )
    {
        int likeliest = System.Numerics.Tensors.TensorPrimitives.IndexOfMax(probabilities);
        double others = 0;
        for (int a = 0; a < probabilities.Length; a++)
        {
            others += a == likeliest ? 0 : probabilities[a];
        }

        Span<double> terms = stackalloc double[Degrees + 1];
        Span<double> earlier = stackalloc double[Degrees + 1];
        double mean = 0;
        double variance = 0;
        slopes.Clear();
        for (int a = 0; a < probabilities.Length && plays * others > VecMath.Epsilon; a++)
        {
            double p = probabilities[a];
            double q = a == likeliest ? others : 1 - p;
            if (plays * p <= VecMath.Epsilon)
            {
                continue;
            }

            variance += Expand(plays, p, q, terms);
            mean += terms[0];
            slopes[a] = terms[1] * Math.Sqrt(plays * p / q);
            double power = 1;
            for (int m = 1; m <= Degrees; m++)
            {
                power *= Math.Sqrt(p / q);
                variance += (m % 2 == 0 ? 2 : -2) * earlier[m] * terms[m] * power;
                earlier[m] += terms[m] * power;
            }
        }

        return (mean, Math.Max(0, variance));
    }

    // Writes the coefficients of twice an action's deviance, of which the first is its mean, and returns its variance.
    private static double Expand(double plays, double p, double q, Span<double> terms)
    {
        terms.Clear();
        double rare = Math.Min(p, q);
        if (plays * rare > Dense)
        {
            terms[0] = q + (((1 / p) - p) / (6 * plays));
            terms[1] = -Math.Sqrt(p * q / plays);
            terms[2] = Math.Sqrt(2) * q;
            return 2 * q * q;
        }

        // The sum runs over the rarer of the action and the others, and counting the others flips the odd polynomials.
        double common = Math.Max(p, q);
        double last = Math.Min(plays, (plays * rare) + (TailWidth * (1 + Math.Sqrt(plays * rare))));
        double chance = Math.Exp(plays * SpecialFunctions.LogOfOneMinus(rare));
        double square = 0;
        for (int k = 0; k <= last; k++)
        {
            double part = 2 * SpecialFunctions.Deviance(p <= q ? k : plays - k, plays * p);
            square += chance * part * part;
            double before = 0;
            double polynomial = 1;
            double link = 0;
            for (int m = 0; m <= Math.Min(Degrees, plays); m++)
            {
                terms[m] += chance * part * polynomial * (p <= q || m % 2 == 0 ? 1 : -1);
                double nextLink = Math.Sqrt((m + 1) * p * q * (plays - m));
                double next = (((k - (rare * (plays - m)) - (m * common)) * polynomial) - (link * before)) / nextLink;
                before = polynomial;
                polynomial = next;
                link = nextLink;
            }

            chance *= rare / common * (plays - k) / (k + 1);
        }

        return square - (terms[0] * terms[0]);
    }
}
