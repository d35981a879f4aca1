namespace BlindIgt.Fast;

/// <summary>Finds a place within one step of a <see cref="BranchTracer"/>, by closing two nodes in on it.</summary>
internal sealed class BranchBracket(Arena arena, GameShape shape, Bimatrix game, BranchCorrector corrector)
{
    private const int MostRounds = 40;

    // A point between two nodes of one branch is corrected by less than this share of their distance, and turns by less than this.
    private const double MostCorrection = 0.1;
    private const double MostTurn = 0.7;

    // The ends of a step may be this far off the branch.
    private const double RoughEnds = 0.05;

    // The last Newton step of a point between, as a share of the distance.
    private const double ProbeShare = 1e-4;

    // A fold is placed once lambda's slope is down to this share, which leaves its square as the error.
    private const double LevelShare = 1e-5;

    // Closer than this to a bifurcation, a tangent is mostly rounding. The split is uneven so as not to land on one in a tidy game.
    private const double NearBifurcation = 1e-4;
    private const double Split = 0.47;

    // With slopes at least this alike, no fold is near, and Newton's method at a fixed lambda is safe.
    private const double AlikeSlopes = 0.2;
    private const double SameLambda = 1e-13;

    private BranchNode _low = new(arena, shape.MostSlots);
    private BranchNode _high = new(arena, shape.MostSlots);
    private BranchNode _probe = new(arena, shape.MostSlots);

    private double Width => _high.Position - _low.Position;

    /// <summary>Lambda where the orientation changes, or NaN if it does so twice or the two nodes are on different branches.</summary>
    public double FindBifurcation<V>(BranchNode from, BranchNode to)
        where V : unmanaged, IVec<V>
    {
        Open<V>(from, to);
        for (int round = 0; round < MostRounds && Width > NearBifurcation; round++)
        {
            if (!Probe<V>(from, Split))
            {
                return double.NaN;
            }

            _probe.LogDeterminant = corrector.LogDeterminant<V>();
            Close(isLow: _probe.Orientation == from.Orientation);
        }

        if (_high.Orientation != to.Orientation)
        {
            return double.NaN;
        }

        double share = 1 / (1 + Math.Exp(_high.LogDeterminant - _low.LogDeterminant));
        return double.Lerp(_low.Lambda, _high.Lambda, double.IsNaN(share) ? Split : share);
    }

    /// <summary>Moves the step's end back to where lambda turns. Returns whether it could.</summary>
    public bool CutAtFold<V>(BranchNode from, BranchNode to)
        where V : unmanaged, IVec<V>
    {
        Open<V>(from, to);
        double level = LevelShare * Math.Abs(from.Slope - to.Slope);
        for (int round = 0; round < MostRounds && Probe<V>(from, new LambdaCubic(_low, _high).Turns()); round++)
        {
            if (_probe.Orientation != from.Orientation)
            {
                break;
            }

            if (Math.Abs(_probe.Slope) <= level || Width <= BranchCorrector.Exact)
            {
                to.CopyFrom<V>(_probe, game.Layout.SlotCount);
                return true;
            }

            Close(isLow: _probe.Slope * to.Slope < 0);
        }

        return false;
    }

    /// <summary>Writes the equilibrium at a lambda that the step meets. Returns whether it could.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Land<V>(BranchNode from, BranchNode to, double lambda, BranchNode found)
        where V : unmanaged, IVec<V>
    {
        Open<V>(from, to);
        for (int round = 0; round < MostRounds; round++)
        {
            double share = new LambdaCubic(_low, _high).Reaches(lambda);
            double alike = _low.Slope / _high.Slope;
            if (alike is > AlikeSlopes and < 1 / AlikeSlopes)
            {
                found.Interpolate<V>(_low, _high, share, game.Layout.SlotCount);
                found.Lambda = lambda;
                if (
                    double.IsFinite(
                        corrector.Correct<V>(
                            found,
                            BranchCorrector.Exact,
                            RoughEnds + (MostCorrection * to.Position),
                            holdsLambda: true
                        )
                    )
                )
                {
                    return true;
                }
            }

            if (!Probe<V>(from, share, BranchCorrector.Exact))
            {
                break;
            }

            if (Math.Abs(_probe.Lambda - lambda) <= SameLambda * lambda || Width <= BranchCorrector.Exact)
            {
                found.CopyFrom<V>(_probe, game.Layout.SlotCount);
                _probe.Probabilities.Span.CopyTo(found.Probabilities);
                return true;
            }

            Close(isLow: (_probe.Lambda < lambda) == (from.Lambda < to.Lambda));
        }

        return false;
    }

    private void Open<V>(BranchNode from, BranchNode to)
        where V : unmanaged, IVec<V>
    {
        _low.CopyFrom<V>(from, game.Layout.SlotCount);
        _high.CopyFrom<V>(to, game.Layout.SlotCount);
    }

    private void Close(bool isLow)
    {
        ref BranchNode end = ref isLow ? ref _low : ref _high;
        (end, _probe) = (_probe, end);
    }

    private bool Probe<V>(BranchNode from, double share, double tolerance = double.PositiveInfinity)
        where V : unmanaged, IVec<V>
    {
        _probe.Interpolate<V>(_low, _high, share, game.Layout.SlotCount);
        tolerance = Math.Min(tolerance, Math.Max(ProbeShare * Width, BranchCorrector.Exact));
        double moved = corrector.Correct<V>(_probe, tolerance, MostCorrection * Width);
        corrector.Place<V>(_probe, from);
        return double.IsFinite(moved) && corrector.Turn<V>(_probe, _low) <= MostTurn;
    }
}
