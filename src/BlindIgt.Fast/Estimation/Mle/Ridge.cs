namespace BlindIgt.Fast;

/// <summary>Follows the likelihood outwards, towards a temperature of 0, on spheres of growing radius.</summary>
internal sealed class Ridge(Arena arena, Summit summit, Objective objective, double farthestRadius)
{
    private const double Growth = 4;
    private const double LevelGrowth = 2;

    // A ridge that has fallen this far, in all and for each play, does not come back.
    private const double DeepFall = 10;
    private const double DeepFallShare = 1e-3;

    // A rise in log-likelihood that no test could show.
    private const double LevelRise = 1e-3;

    // A point within this factor of the edge is there, for all that a level ridge can tell.
    private const double NearEdge = 100;

    // Where the solver can go no further, a last rise below this is as level as can be shown.
    private const double NearlyLevelRise = 1e-2;

    private readonly Block _point = arena.Take(objective.Count);
    private readonly Block _inner = arena.Take(objective.Count);

    /// <summary>Returns whether the ridge from the best point is as high at the region's edge, in which case that is now the best.</summary>
    /// <param name="hasNullSpace">Whether the best point has unidentified directions, along which any ridge is level for ever.</param>
    public bool ReachesEdge(bool hasNullSpace)
    {
        double edge = summit.Climber.Region.Radius;
        double radius = VecMath.Norm(summit.Best);
        double deep = (DeepFallShare * objective.Weight) + DeepFall;
        Short.Scale(2, summit.Best, _point);
        bool tieCounts =
            !hasNullSpace || radius > edge / NearEdge || summit.Visit(_point) >= summit.BestValue - summit.Tie;
        for (bool first = true; radius > 0; first = false)
        {
            radius = Math.Clamp(Growth * radius, 1, edge);
            double value = summit.ClimbOn(Surface.Sphere(radius), _point, nearLatest: !first);
            if (radius == edge)
            {
                bool isBest = value >= summit.BestValue + (tieCounts ? -summit.Tie : summit.Tie);
                if (isBest)
                {
                    summit.Keep(converged: true);
                }

                return isBest;
            }

            if (value > summit.BestValue + summit.Tie)
            {
                summit.ClimbFrom(_point, nearLatest: true);
            }
            else if (!(value > summit.BestValue - deep))
            {
                break;
            }
        }

        return false;
    }

    /// <summary>
    /// The same for a best point on level ground. Such a ridge is a line that need not pass through 0, and a start that is only scaled
    /// up can miss it.
    /// </summary>
    public bool StaysLevelToEdge()
    {
        double edge = summit.Climber.Region.Radius;
        double radius = VecMath.Norm(summit.Best);
        Short.Copy(summit.Best, _point);
        while (radius < edge)
        {
            radius = Math.Clamp(LevelGrowth * radius, 1, edge);
            if (!(summit.SlideTo(Surface.Sphere(radius), _point) >= summit.BestValue - summit.Tie))
            {
                return false;
            }
        }

        summit.Keep(converged: true);
        return true;
    }

    /// <summary>
    /// The best point is at the region's edge, which is only where the search stopped. This moves the edge out until the
    /// likelihood has levelled off, or has turned down, which leaves a peak after all.
    /// </summary>
    public Status GoPastEdge()
    {
        double radius = VecMath.Norm(summit.Best);
        double rise = summit.BestValue - ClimbInnerSphere(radius);
        double lastRise = double.NaN;
        while (rise > Noise(radius) && radius < farthestRadius)
        {
            radius *= Growth;
            summit.Climber.Region = summit.Climber.Region with { Radius = radius };
            double value = ClimbNextSphere(radius);
            if (value < summit.BestValue - Noise(radius) && double.IsFinite(value) && rise > NearlyLevelRise)
            {
                return TurnBack();
            }

            if (!(value > summit.BestValue))
            {
                return double.IsFinite(value) ? Status.NashLimit : Verdict(rise, lastRise);
            }

            lastRise = rise;
            rise = value - summit.BestValue;
            Short.Copy(summit.Best, _inner);
            summit.Keep(converged: true);
        }

        return rise <= Noise(radius) ? Status.NashLimit : Verdict(rise, lastRise);
    }

    // Rises that shrink as they do near any limit are the evidence left when the solver can go no further.
    private static Status Verdict(double rise, double lastRise) =>
        rise <= NearlyLevelRise || rise < lastRise / 2 ? Status.NashLimit : Status.NotConverged;

    // A start that is only scaled down can miss the ridge, which would then seem to be still rising.
    private double ClimbInnerSphere(double radius)
    {
        Surface sphere = Surface.Sphere(radius / Growth);
        Short.Copy(summit.Best, _inner);
        double scaled = summit.ClimbOn(sphere, _inner, nearLatest: false);
        if (summit.BestValue - scaled <= Noise(radius))
        {
            return scaled;
        }

        Short.Copy(summit.Best, _point);
        double slid = summit.SlideTo(sphere, _point);
        if (!(slid > scaled))
        {
            return scaled;
        }

        Short.Copy(_point, _inner);
        return slid;
    }

    // Far out a ridge is a straight line, but not through 0. So it is carried on from its last two points, and failing that, scaled.
    private double ClimbNextSphere(double radius)
    {
        Short.Scale(1 + Growth, summit.Best, _point);
        Short.AddScaled(-Growth, _inner, _point);
        double value = summit.ClimbOn(Surface.Sphere(radius), _point, nearLatest: false);
        if (value > summit.BestValue)
        {
            return value;
        }

        Short.Copy(summit.Best, _point);
        return summit.ClimbOn(Surface.Sphere(radius), _point, nearLatest: false);
    }

    // The ridge was still rising at the best point, and is lower on the next sphere, so there is a peak near the first.
    private Status TurnBack()
    {
        summit.ClimbFrom(summit.Best);
        return summit.IsConverged ? Status.Ok : Status.NotConverged;
    }

    // A logit of this size has lost digits to rounding, and every play carries that error.
    private double Noise(double radius) =>
        Math.Max(LevelRise, summit.Tie + (2 * VecMath.Epsilon * radius * objective.Weight));
}
