namespace BlindIgt.Fast;

/// <summary>Searches the whole line of a single feature: walks out each way, then climbs wherever the values or slopes show a peak that could win.</summary>
internal sealed class LineScan(Summit summit)
{
    // The walk covers payoff range / tau from about 0.05 to the region's edge, in steps of this ratio.
    private const double FirstPoint = 0.03;
    private const double Ratio = 1.5;
    private const int MostPoints = 48;

    private readonly Reading[] _readings = new Reading[MostPoints];

    /// <summary>Returns whether an edge of the region is as good as any point, in which case it is now the best.</summary>
    public bool Run()
    {
        var edge = new Reading(0, double.NegativeInfinity, 0);
        for (int sign = 1; sign >= -1; sign -= 2)
        {
            ReadOnlySpan<Reading> readings = sign * summit.Climber.Region.Sign < 0 ? [] : Walk(sign);
            ClimbPromising(readings);
            if (!readings.IsEmpty && readings[^1].Value > edge.Value + summit.Tie)
            {
                edge = readings[^1];
            }
        }

        if (!(edge.Value >= summit.BestValue - summit.Tie))
        {
            return false;
        }

        summit.Keep([edge.Point], edge.Value, converged: true);
        return true;
    }

    private Span<Reading> Walk(int sign)
    {
        double radius = summit.Climber.Region.Radius;
        int count = 0;
        for (double size = FirstPoint; size < radius * Ratio; size *= Ratio)
        {
            double point = sign * Math.Min(size, radius);
            if (!double.IsFinite(summit.Visit([point], nearLatest: count > 0)))
            {
                break;
            }

            _readings[count++] = new(point, summit.Latest.Value, sign * summit.Latest.Gradient[0]);
        }

        return _readings.AsSpan(0, count);
    }

    private void ClimbPromising(ReadOnlySpan<Reading> readings)
    {
        double top = summit.BestValue;
        foreach (Reading reading in readings)
        {
            top = Math.Max(top, reading.Value);
        }

        for (int i = 0; i + 1 < readings.Length; i++)
        {
            if (FootOfPeak(readings[i], readings[i + 1]) is not Reading foot)
            {
                continue;
            }

            double hope = foot.Value + (2 * Math.Abs((readings[i + 1].Point - readings[i].Point) * foot.Slope));
            if (hope >= top - summit.Tie && hope > summit.BestValue + summit.Tie)
            {
                summit.ClimbFrom([foot.Point]);
            }
        }
    }

    // The one of two neighbours to climb from, if there must be a peak between them.
    private Reading? FootOfPeak(in Reading inner, in Reading outer)
    {
        double rise = outer.Value - inner.Value;
        if (outer.Slope < 0 && rise > summit.Tie)
        {
            return outer;
        }

        return inner.Slope > 0 && (outer.Slope <= 0 || rise < -summit.Tie) ? inner : null;
    }

    // The slope is outwards.
    private readonly record struct Reading(double Point, double Value, double Slope);
}
