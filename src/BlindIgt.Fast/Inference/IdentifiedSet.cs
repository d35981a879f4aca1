namespace BlindIgt.Fast;

/// <summary>The ranges of tau and of each weight as beta runs over beta + null space: the paper's identified set (section 4.6), in closed form.</summary>
internal static class IdentifiedSet
{
    // A squared cosine below this is a right angle.
    private const double Orthogonal = 1e-14;

    public static PerParameter<Interval> Ranges(double[] beta, Subspace free, Scale scale) =>
        scale.Kind switch
        {
            ScaleKind.Norm => UnderNorm(beta, free, scale.Value),
            ScaleKind.FixedWeight => UnderFixedWeight(beta, free, scale),
            _ => new(
                new(scale.Value, scale.Value),
                beta.Select((b, k) => free.Projector(k, k) > Orthogonal ? Interval.Everything : Point(b * scale.Value))
            ),
        };

    private static Interval Point(double value) => new(value, value);

    // Theta runs over the half of a sphere, in the span of the shortest member and the null space, on that member's side.
    private static PerParameter<Interval> UnderNorm(double[] beta, Subspace free, double norm)
    {
        double[] shortest = [.. beta];
        free.RemoveFrom(shortest);
        double length = VecMath.Norm(shortest);
        if (length <= 1e-12 * VecMath.Norm(beta))
        {
            return new(
                free.Dimension > 0 ? Interval.Positive : Point(double.PositiveInfinity),
                beta.Select((_, k) => Interval.Between(-norm * Reach(k), norm * Reach(k)))
            );
        }

        return new(
            new(free.Dimension > 0 ? 0 : norm / length, norm / length),
            shortest.Select(
                (b, k) =>
                {
                    double along = b / length;
                    double across = Math.Sqrt(free.Projector(k, k));
                    double peak = Math.CopySign(double.Hypot(along, across), along);
                    if (free.Dimension == 0)
                    {
                        return Point(norm * along);
                    }

                    return Interval.Between(norm * peak, -norm * Math.CopySign(across, along));
                }
            )
        );

        double Reach(int k) => free.Dimension > 0 ? Math.Sqrt(free.Projector(k, k)) : 1;
    }

    private static PerParameter<Interval> UnderFixedWeight(double[] beta, Subspace free, Scale scale)
    {
        int f = scale.Feature;
        double freedom = free.Projector(f, f);
        double lambda = scale.Lambda(beta);
        Interval Weight(int k)
        {
            // Where beta_k moves in step with beta_f, their ratio is slope + rest / beta_f, which covers a half-line.
            double slope = freedom > Orthogonal ? free.Projector(k, f) / freedom : 0;
            double rest = beta[k] - (slope * beta[f]);
            if (
                free.Projector(k, k) - (slope * slope * freedom) > Orthogonal
                || (freedom <= Orthogonal && !(lambda > 0))
            )
            {
                return Interval.Everything;
            }

            if (freedom <= Orthogonal)
            {
                return Point(beta[k] / lambda);
            }

            if (Math.Abs(rest) <= 1e-12 * VecMath.Norm(beta))
            {
                return Point(slope * scale.Value);
            }

            return Interval.Between(slope * scale.Value, Math.CopySign(double.PositiveInfinity, rest));
        }

        return new(
            freedom > Orthogonal ? Interval.Positive : Point(lambda > 0 ? 1 / lambda : double.PositiveInfinity),
            beta.Select((_, k) => k == f ? Point(scale.Value) : Weight(k))
        );
    }
}
