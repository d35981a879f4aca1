namespace BlindIgt.Fast;

/// <summary>A point of scaled beta, and the root of twice the fall to it from the top. For a likelihood that counts standard errors.</summary>
internal sealed record Spot(double[] Point, double Depth, bool IsSettled = true);

/// <summary>Climbs about a <see cref="Landscape"/>, and remembers where it has been. It serves one thread.</summary>
internal sealed class Terrain
{
    // Other coordinates need room to follow one that is walked out to the frame's radius.
    private const double Room = 16;

    // A centre past the usual radius is drawn in by this factor at a time, for as long as that loses less log-likelihood than this.
    private const double Growth = 4;
    private const double LevelFall = 0.1;

    private readonly Landscape _landscape;
    private readonly Climber _climber;
    private readonly Evaluation _anchor;
    private readonly double _top;
    private Evaluation _at;

    public Terrain(Landscape landscape, Scale scale, double[] units, double radius)
    {
        var arena = new Arena();
        radius = Math.Min(radius, landscape.Radius);
        _landscape = landscape;
        _climber = new Climber(arena, landscape.Objective);
        _at = landscape.Objective.NewEvaluation(arena);
        _anchor = new Evaluation(arena, units.Length);
        _climber.Visit(ref _at, landscape.Centre);
        _top = _at.Value;
        double[] centre = DrawIn(landscape.Centre, radius);
        Frame = new(units, centre, Math.Max(radius, VecMath.Norm(centre)));
        _climber.Region = scale.Region(Math.Max(Room * radius, Growth * Frame.Radius));
        Spots = [new(centre, 0)];
    }

    public Frame Frame { get; }

    public Region Region => _climber.Region;

    public bool IsRugged => _landscape.IsRugged;

    public bool HasJumps => _landscape.Objective.HasJumps;

    /// <summary>The centre, and then where each visit and climb ended.</summary>
    public List<Spot> Spots { get; }

    /// <summary>The log-likelihood that is lost at a point. It depends on nothing earlier, and is not remembered.</summary>
    public double Fall(ReadOnlySpan<double> point)
    {
        Short.Copy(point, _at.Point);
        _landscape.Objective.Evaluate(_at, near: null);
        return (_top - _at.Value) * _landscape.Unit;
    }

    public Spot Visit(double[] point) => Record(isSettled: _climber.Visit(ref _at, point, _at));

    /// <summary>The highest point that a climb reaches, on a surface or freely.</summary>
    public Spot Climb(double[] start, in Surface surface = default)
    {
        _climber.Visit(ref _at, start, _at, surface);
        return Record(isSettled: _climber.Ascend(ref _at, surface) != Fast.Climb.Failed);
    }

    /// <summary>The same, by steps that go neither inwards nor outwards.</summary>
    public Spot ClimbAtSameLength(double[] start, in Surface surface)
    {
        _climber.HoldsLength = true;
        Spot end = Climb(start, surface);
        _climber.HoldsLength = false;
        return end;
    }

    /// <summary>The same from a spot that is near the surface, following the ridge that the spot is on.</summary>
    public Spot Follow(Spot from, in Surface surface)
    {
        if (!_anchor.Point.Span.SequenceEqual(from.Point))
        {
            if (!_at.Point.Span.SequenceEqual(from.Point))
            {
                _climber.Visit(ref _at, from.Point, _at);
            }

            Short.Copy(from.Point, _anchor.Point);
            Short.Copy(_at.Curvature, _anchor.Curvature);
        }

        double[] start = new double[from.Point.Length];
        _climber.Slide(_anchor, surface, start);
        return Climb(start, surface);
    }

    // A limit is often met so far out that climbs there have few digits to work with, though the ground is level long before.
    private double[] DrawIn(double[] centre, double radius)
    {
        while (VecMath.Norm(centre) > 2 * radius)
        {
            double[] nearer = [.. centre.Select(entry => entry / Growth)];
            if (!(Fall(nearer) < LevelFall))
            {
                break;
            }

            centre = nearer;
        }

        return centre;
    }

    private Spot Record(bool isSettled)
    {
        var spot = new Spot(
            [.. _at.Point.Span],
            Math.Sqrt(2 * _landscape.Unit * Math.Max(0, _top - _at.Value)),
            isSettled
        );
        Spots.Add(spot);
        return spot;
    }
}
