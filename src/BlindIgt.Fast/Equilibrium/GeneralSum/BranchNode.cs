namespace BlindIgt.Fast;

/// <summary>A point on or near a branch of equilibria, with its direction there.</summary>
internal sealed unsafe class BranchNode(Arena arena, int slots)
{
    public Block Logs { get; } = arena.Take(slots);

    public Block Probabilities { get; } = arena.Take(slots);

    /// <summary>The derivative of <see cref="Logs"/> in <see cref="Position"/>.</summary>
    public Block Tangent { get; } = arena.Take(slots);

    public double Lambda { get; set; }

    /// <summary>The derivative of <see cref="Lambda"/> in <see cref="Position"/>.</summary>
    public double Slope { get; set; }

    /// <summary>How far it lies along the current step.</summary>
    public double Position { get; set; }

    /// <summary>The sign of the Jacobian's determinant, plus twice that of its symmetric part. It stays the same through a fold, and changes at a bifurcation.</summary>
    public int Orientation { get; set; }

    /// <summary>NaN unless it was asked for.</summary>
    public double LogDeterminant { get; set; }

    [MethodImpl(AggressiveInlining)]
    public void CopyFrom<V>(BranchNode other, nint count)
        where V : unmanaged, IVec<V>
    {
        Rows.Copy<V>(other.Logs, Logs, count);
        Rows.Copy<V>(other.Tangent, Tangent, count);
        Lambda = other.Lambda;
        Slope = other.Slope;
        Position = other.Position;
        Orientation = other.Orientation;
        LogDeterminant = double.NaN;
    }

    /// <summary>Moves to a share of the way between two nodes, along the cubic that has their tangents.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Interpolate<V>(BranchNode low, BranchNode high, double share, nint count)
        where V : unmanaged, IVec<V>
    {
        double width = high.Position - low.Position;
        double rest = 1 - share;
        double ofChord = share * share * (3 - (2 * share));
        double ofLow = width * share * rest * rest;
        double ofHigh = -width * share * share * rest;
        for (nint i = 0; i < count; i += V.Count)
        {
            V start = V.Load(low.Logs + i);
            V bend = V.MulAdd(V.Load(low.Tangent + i), ofLow, V.Load(high.Tangent + i) * ofHigh);
            V.MulAdd(V.Load(high.Logs + i) - start, ofChord, start + bend).Store(Logs + i);
        }

        Lambda = new LambdaCubic(low, high).At(share);
    }
}

/// <summary>Lambda between two nodes, as a cubic in the share of the way from one to the other.</summary>
internal readonly struct LambdaCubic
{
    private const int Halvings = 16;

    private readonly double _start;
    private readonly double _linear;
    private readonly double _square;
    private readonly double _cube;

    public LambdaCubic(BranchNode low, BranchNode high)
    {
        double width = high.Position - low.Position;
        double rise = high.Lambda - low.Lambda;
        _start = low.Lambda;
        _linear = width * low.Slope;
        _cube = _linear + (width * high.Slope) - (2 * rise);
        _square = rise - _linear - _cube;
    }

    /// <summary>The slope inside, where it is at its least or its most, over the gentler of the two at the ends. It is 1 if there is no such place.</summary>
    public double Dip
    {
        get
        {
            double share = -_square / (3 * _cube);
            double gentler = Math.Abs(SlopeAt(0)) < Math.Abs(SlopeAt(1)) ? SlopeAt(0) : SlopeAt(1);
            return share is > 0 and < 1 ? SlopeAt(share) / gentler : 1;
        }
    }

    public double At(double share) => _start + (share * (_linear + (share * (_square + (share * _cube)))));

    /// <summary>Where it takes a value that lies between those at its ends.</summary>
    public double Reaches(double lambda) => new LambdaCubic(_start - lambda, _linear, _square, _cube).Root();

    /// <summary>Where it turns, if the slopes at its ends differ in sign.</summary>
    public double Turns() => new LambdaCubic(_linear, 2 * _square, 3 * _cube, 0).Root();

    private LambdaCubic(double start, double linear, double square, double cube)
    {
        _start = start;
        _linear = linear;
        _square = square;
        _cube = cube;
    }

    private double SlopeAt(double share) => _linear + (share * ((2 * _square) + (3 * share * _cube)));

    private double Root()
    {
        double low = 0;
        double width = 1;
        double sign = At(1) > At(0) ? 1 : -1;
        for (int i = 0; i < Halvings; i++)
        {
            width /= 2;
            low += sign * At(low + width) < 0 ? width : 0;
        }

        double rest = At(low) / (At(low) - At(low + width));
        return low + (width * (rest > 0 ? Math.Min(rest, 1) : 0));
    }
}
