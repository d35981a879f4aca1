namespace BlindIgt.Fast;

/// <summary>A function of one number, with no derivative.</summary>
internal interface ICurve
{
    double At(double x);
}

/// <summary>Brent's minimiser: steps to the bottom of a parabola while those keep shrinking, and golden sections otherwise.</summary>
internal static class Brent
{
    private const double GoldenShare = 0.381966011250105;
    private const int MaxSteps = 100;

    /// <summary>Returns where a curve is least.</summary>
    /// <param name="curve">The function.</param>
    /// <param name="low">One end of a range that holds a local minimum.</param>
    /// <param name="high">The other.</param>
    /// <param name="start">The best place known in it.</param>
    /// <param name="tolerance">The shortest step.</param>
    public static double Minimise(ICurve curve, double low, double high, double start, double tolerance)
    {
        var best = new Reading(start, curve.At(start));
        Reading second = best;
        Reading third = best;
        double step = 0;
        double stepBefore = 0;
        for (int i = 0; i < MaxSteps && Math.Max(best.X - low, high - best.X) > 2 * tolerance; i++)
        {
            double toBottom = ToBottom(best, second, third);
            double toFarEnd = (best.X - low < high - best.X ? high : low) - best.X;
            double bottom = best.X + toBottom;
            bool isTrusted = Math.Abs(toBottom) < Math.Abs(stepBefore) / 2 && bottom > low && bottom < high;
            stepBefore = isTrusted ? step : toFarEnd;
            step = isTrusted ? toBottom : GoldenShare * toFarEnd;

            // Where the step would teach nothing, the shortest one towards the far end may close the range at once.
            double toNearestEnd = Math.Min(best.X + step - low, high - best.X - step);
            bool isIdle = Math.Abs(step) < tolerance || toNearestEnd < tolerance;
            double x = best.X + (isIdle ? Math.CopySign(tolerance, toFarEnd) : step);
            var found = new Reading(x, curve.At(x));
            if (found.Value < best.Value)
            {
                (found, best) = (best, found);
            }

            // The worse of the two now bounds the range on its side.
            low = found.X < best.X ? found.X : low;
            high = found.X > best.X ? found.X : high;
            if (found.Value <= second.Value || second.X == best.X)
            {
                third = second;
                second = found;
            }
            else if (found.Value <= third.Value || third.X == second.X)
            {
                third = found;
            }
        }

        return best.X;
    }

    // NaN or infinite unless the three are apart and on a bend.
    private static double ToBottom(in Reading best, in Reading second, in Reading third)
    {
        double first = (best.X - second.X) * (best.Value - third.Value);
        double other = (best.X - third.X) * (best.Value - second.Value);
        return (((best.X - third.X) * other) - ((best.X - second.X) * first)) / (2 * (first - other));
    }

    private readonly record struct Reading(double X, double Value);
}
