namespace BlindIgt.Fast;

/// <summary>
/// Finds one end of a quantity's range by profiling: hold the quantity, climb over the rest, and walk outwards until the ground
/// is too deep. Only a climb that got to its top can show that, so an end is reported only where the profile really crosses.
/// </summary>
/// <param name="terrain">Where to walk.</param>
/// <param name="quantity">What to hold.</param>
/// <param name="side">1 to walk up the quantity's coordinate, and -1 to walk down.</param>
/// <param name="allowed">The depth of the range's edge, at a coordinate.</param>
internal sealed class ProfileWalk(Terrain terrain, Quantity quantity, int side, Func<double, double> allowed)
{
    private const double FirstStep = 0.05;
    private const double LeastStep = 1e-4;
    private const double MostStep = 1.5;
    private const int MaxProbes = 400;
    private const int MaxRefinements = 40;

    // In standard errors: how near the edge a crossing is placed, and how near will do where rounding hides the rest.
    private const double DepthTolerance = 1e-7;
    private const double RoughTolerance = 1e-3;

    // Past this length a ridge is so narrow, for its length, that climbs seldom converge. Two must then agree to this depth.
    private const double Unsteady = 1e4;
    private const double AgreedDepth = 0.02;

    // Coordinates this close are the same, for all that placing an end can tell.
    private const double SameCoordinate = 1e-6;

    // The last stretch of a logarithmic coordinate, where the likelihood is at its limit.
    private const double FarOut = 6;

    // How far past an end other ridges are tried.
    private const double PastEnd = 1e-5;

    private readonly double _limit = side > 0 ? quantity.Reach.Upper : quantity.Reach.Lower;
    private readonly Rivals _rivals = new(quantity);
    private Spot _inside = terrain.Spots[0];
    private double _at;
    private double _excess;
    private bool _isHemmedIn;

    /// <summary>The end's coordinate, or an infinity if it is open.</summary>
    public double End { get; private set; } = double.NaN;

    /// <summary>Whether the end is open only because climbs failed.</summary>
    public bool IsLost { get; private set; }

    private double Past => End + (side * PastEnd);

    private bool HasRoomPastEnd => side * (_limit - Past) > 0;

    /// <summary>Walks on from the farthest spot that is known to be in the range. Returns whether that moved the end.</summary>
    public bool Advance()
    {
        if (double.IsInfinity(End))
        {
            return false;
        }

        Spot[] inRange = [.. terrain.Spots.Where((spot, i) => i == 0 || spot.Depth <= allowed(CoordinateOf(spot)))];
        if (inRange.Any(spot => quantity.IsAnythingAt(spot.Point)))
        {
            End = side * double.PositiveInfinity;
            return true;
        }

        Spot farthest = inRange.MaxBy(spot => side * CoordinateOf(spot))!;
        if (side * (CoordinateOf(farthest) - End) <= SameCoordinate)
        {
            return false;
        }

        MoveTo(farthest, CoordinateOf(farthest));
        End = Walk();
        return true;
    }

    /// <summary>
    /// A quantity that turns back within the range, as a weight does at its norm, has an end on each side of the centre. This climbs
    /// just past the end from the other side, and returns whether it had cause to.
    /// </summary>
    public bool TryOtherSide()
    {
        double[] centre = terrain.Frame.Centre;
        double[] opposite = [.. centre.Zip(_inside.Point, (middle, entry) => (2 * middle) - entry)];
        bool turnsBack = HasRoomPastEnd && side * (quantity.Place(opposite) - quantity.Place(centre)) > 0;
        if (turnsBack)
        {
            terrain.Climb(opposite, quantity.Surface(Past));
        }

        return turnsBack;
    }

    /// <summary>Climbs just past the end from other ridges, in case one of them is higher there.</summary>
    public void TryRivals(List<Spot> ridges)
    {
        if (!HasRoomPastEnd)
        {
            return;
        }

        foreach (double[] start in _rivals.Starts(ridges, _inside, Past))
        {
            terrain.Climb(start, quantity.Surface(Past));
        }

        // Far out the ground can have a second sheet, and a climb that is free to come inwards falls off it.
        if (_inside.Point.Length > 2 && Rivals.FarRidge(ridges) is Spot far)
        {
            terrain.Climb(terrain.ClimbAtSameLength(far.Point, quantity.Surface(Past)).Point, quantity.Surface(Past));
        }

        // A slope's last direction can hold an island of the range.
        if (quantity.IsSlope)
        {
            terrain.Climb(Rivals.AtMiddleLength(_inside), quantity.Surface(_limit));
        }
    }

    private double CoordinateOf(Spot spot) => quantity.Place(spot.Point);

    private void MoveTo(Spot spot, double coordinate)
    {
        _inside = spot;
        _at = coordinate;
        _excess = Math.Min(0, spot.Depth - allowed(coordinate));
    }

    private double Walk()
    {
        double step = FirstStep;
        for (int probes = 0; probes < MaxProbes && step >= LeastStep; probes++)
        {
            if (side * (_limit - _at) <= SameCoordinate)
            {
                return side * double.PositiveInfinity;
            }

            double before = _excess;
            double next = side * (_limit - _at) <= step ? _limit : _at + (side * step);
            double excess = Probe(next);
            if (excess <= 0)
            {
                // Aim a little past where the last two points say that the edge is.
                double toEdge = excess > before ? 1.2 * step * -excess / (excess - before) : MostStep;
                step = Math.Clamp(toEdge, 2 * LeastStep, Math.Min(4 * step, MostStep));
            }
            else if (!double.IsNaN(excess) && Refine(next, excess) is double crossing)
            {
                return crossing;
            }
            else
            {
                step /= 4;
            }
        }

        IsLost = !_isHemmedIn;
        return side * double.PositiveInfinity;
    }

    // How much too deep the profile is at a coordinate, or NaN if no climb could tell. It moves there if that is in the range.
    private double Probe(double coordinate)
    {
        Surface surface = quantity.Surface(coordinate);
        double most = allowed(coordinate);
        Spot best = terrain.Follow(_inside, surface);
        if (best.Depth > most && (terrain.IsRugged || !best.IsSettled) && best.Point.Length > 1)
        {
            Spot other = terrain.Climb(_inside.Point, surface);
            bool isBetter =
                other.Depth < best.Depth - RoughTolerance
                || (other.IsSettled && other.Depth < best.Depth + RoughTolerance);

            // Two climbs that stop at one height from different starts have found the top, whatever they made of it.
            bool agree = Math.Abs(other.Depth - best.Depth) < AgreedDepth && VecMath.Norm(best.Point) > Unsteady;
            best = isBetter ? other : best;
            best = best with { IsSettled = best.IsSettled || agree };
        }

        if (best.Depth <= most)
        {
            MoveTo(best, coordinate);
            return _excess;
        }

        // Far out, a climb that ran into the region's edge may only have lacked room, so the range may well be open.
        bool isFarOut = !quantity.IsSlope && side * (_limit - coordinate) < FarOut;
        _isHemmedIn = isFarOut && VecMath.Norm(best.Point) > terrain.Region.Radius / 2;
        return best.IsSettled && !_isHemmedIn ? best.Depth - most : double.NaN;
    }

    // False position, with the Illinois halving so that neither end sticks. Returns null if the far point proves not to be outside.
    private double? Refine(double outside, double above)
    {
        double below = _excess;
        double narrow = RoughTolerance * RoughTolerance * Math.Abs(outside - _at);
        for (int i = 0, last = 0; i < MaxRefinements && Math.Abs(outside - _at) > narrow; i++)
        {
            double coordinate = double.Lerp(_at, outside, below / (below - above));
            double excess = Probe(coordinate);
            if (double.IsNaN(excess))
            {
                break;
            }

            if (Math.Abs(excess) <= DepthTolerance)
            {
                return coordinate;
            }

            if (excess < 0)
            {
                below = excess;
                above /= last < 0 ? 2 : 1;
            }
            else
            {
                outside = coordinate;
                above = excess;
                below /= last > 0 ? 2 : 1;
            }

            last = Math.Sign(excess);
        }

        bool isAtCliff = terrain.HasJumps && Math.Abs(outside - _at) <= LeastStep;
        return _excess > -RoughTolerance || isAtCliff ? _at : null;
    }
}
