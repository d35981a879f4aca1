namespace BlindIgt.Fast;

/// <summary>
/// The points of scaled beta at which an <see cref="Objective"/> is near its top, and the ranges that tau and each weight
/// take over them. Depth is the root of twice the fall from the top, which for a likelihood counts standard errors.
/// Each range is found by profiling: hold the quantity, climb over the rest, and walk until the depth is reached.
/// </summary>
internal sealed unsafe class LevelSet
{
    private const double LeastLength = 1e-9;
    private const double DepthTolerance = 1e-7;

    private readonly Arena _arena = new();
    private readonly Objective _objective;
    private readonly Model _model;
    private readonly Climber _climber;
    private readonly Scale _scale;
    private readonly double[] _centre;
    private readonly double[] _units;

    public LevelSet(Objective objective, Model model, Scale scale, double[] centre, double top)
    {
        _objective = objective;
        _model = model;
        _scale = scale;
        _centre = centre;
        Top = top;
        _units = model.Table.ScaleSpan.ToArray();
        _climber = new Climber(_arena, centre.Length)
        {
            Radius = Math.Max(PeakSearch.Radius(model), VecMath.Norm(centre)),
            MaxSteps = 60,
        };
        _climber.Bound(scale);
    }

    public double Top { get; }

    /// <summary>Extra depth allowed below the centre's length, and taken away above it, as a function of the length of beta.</summary>
    public Func<double, double> LengthShift { get; init; } = _ => 0;

    private int Count => _centre.Length;

    /// <summary>The highest value at this 1 / tau. The climb starts from <paramref name="point"/>, and leaves its end there.</summary>
    public double ProfileOfLambda(double lambda, double[] point) => Climb(LambdaSurface(lambda), point);

    public PerParameter<Interval> Ranges(double depth)
    {
        if (Count == 1)
        {
            return RangesOnLine(depth);
        }

        // A game and its negative often share a Nash equilibrium, so the set may have a second part, opposite the first.
        PerParameter<Interval> ranges = RangesAround(_centre, depth);
        double[] mirror = [.. _centre.Select(x => -x)];
        bool apart = Depth(Climb(default, mirror)) < depth && mirror.Zip(_centre, (x, y) => x * y).Sum() < 0;
        return apart ? ranges.Zip(RangesAround(mirror, depth), (a, b) => a.Hull(b)) : ranges;
    }

    private static double Tangent(double angle) =>
        Math.Abs(angle) < (Math.PI / 2) - 1e-6 ? Math.Tan(angle) : Math.CopySign(double.PositiveInfinity, angle);

    private double Depth(double value) => Math.Sqrt(2 * Math.Max(0, Top - value));

    private double Climb(in Surface surface, double[] point)
    {
        point.CopyTo(new Span<double>(_climber.Point, Count));
        if (Count == 1)
        {
            surface.Retract(_climber.Point, 1, 0);
            _climber.Visit(_objective);
        }
        else
        {
            _climber.Run(_objective, surface);
        }

        new Span<double>(_climber.Point, Count).CopyTo(point);
        GC.KeepAlive(this);
        return _climber.Value;
    }

    private Surface LambdaSurface(double lambda)
    {
        if (_scale.Kind == ScaleKind.FixedWeight)
        {
            return Surface.Plane(_scale.Feature, _scale.Feature, 0, lambda * _scale.Value / _units[_scale.Feature]);
        }

        return Surface.Sphere(_model.Table.Scales, lambda * _scale.Value);
    }

    private PerParameter<Interval> RangesAround(double[] seed, double depth)
    {
        double[] beta = [.. seed.Zip(_units, (x, unit) => x * unit)];
        bool holdsZero = Depth(Climb(Surface.Sphere(null, LeastLength), [.. seed])) < depth;
        return new(
            TemperatureRange(seed, beta, depth),
            Enumerable
                .Range(0, Count)
                .Select(k =>
                    _scale.Kind switch
                    {
                        ScaleKind.Temperature => WeightAtKnownTemperature(seed, k, depth),
                        ScaleKind.Norm => holdsZero
                            ? new(-_scale.Value, _scale.Value)
                            : WeightUnderNorm(seed, beta, k, depth),
                        _ => k == _scale.Feature ? new(_scale.Value, _scale.Value)
                        : holdsZero ? Interval.Everything
                        : WeightBesideFixed(seed, k, depth),
                    }
                )
        );
    }

    private Interval TemperatureRange(double[] seed, double[] beta, double depth)
    {
        if (_scale.Kind == ScaleKind.Temperature)
        {
            return new(_scale.Value, _scale.Value);
        }

        // The ends are the lambdas at which scaled beta would be as short or as long as is searched.
        double lambda = _scale.Lambda(beta);
        double unit = _scale.Kind == ScaleKind.FixedWeight ? _units[_scale.Feature] : _units.Min();
        double perLength = lambda > 0 ? lambda / VecMath.Norm(seed) : unit / Math.Abs(_scale.Value);
        double least = Math.Log(perLength * LeastLength);
        double most = Math.Log(perLength * _climber.Radius);
        double start = Math.Clamp(Math.Log(lambda), least, most);
        double End(double limit, int side)
        {
            if (
                Walk(
                    seed,
                    start,
                    limit,
                    t => LambdaSurface(Math.Exp(t)),
                    t => depth - (side * LengthShift(Math.Exp(t) * _scale.Value))
                )
                    is var t
                && t == limit
            )
            {
                return side * double.PositiveInfinity;
            }

            return t;
        }
        return new(Math.Exp(-End(most, 1)), Math.Exp(-End(least, -1)));
    }

    private Interval WeightAtKnownTemperature(double[] seed, int k, double depth)
    {
        double most = Math.Asinh(_climber.Radius / 4);
        double End(int side)
        {
            if (
                Walk(
                    seed,
                    Math.Clamp(Math.Asinh(seed[k]), -most, most),
                    side * most,
                    t => Surface.Plane(k, k, 0, Math.Sinh(t)),
                    _ => depth
                )
                    is var t
                && t == side * most
            )
            {
                return side * double.PositiveInfinity;
            }

            return Math.Sinh(t) * _units[k] * _scale.Value;
        }
        return new(End(-1), End(1));
    }

    private Interval WeightUnderNorm(double[] seed, double[] beta, int k, double depth)
    {
        // The angle is taken in units where the other features count as much as this one, or a mere change of units would crowd it into a corner.
        double others = VecMath.Norm([.. beta.Where((_, j) => j != k)]);
        double scaledOthers = VecMath.Norm([.. seed.Where((_, j) => j != k)]);
        double stretch = others > 0 ? _units[k] * scaledOthers / others : 1;
        double End(int side) =>
            _scale.Value
            * Math.Sin(
                Math.Atan(
                    stretch
                        * Tangent(
                            WalkAngle(
                                seed,
                                Math.Atan2(seed[k], scaledOthers),
                                side,
                                slope => Surface.Cone(_model.Table.Scales, k, stretch * slope),
                                depth
                            )
                        )
                )
            );
        return new(End(-1), End(1));
    }

    private Interval WeightBesideFixed(double[] seed, int k, double depth)
    {
        int f = _scale.Feature;
        int sign = Math.Sign(_scale.Value);
        double End(int side) =>
            Math.Abs(_scale.Value)
            * _units[k]
            / _units[f]
            * Tangent(
                WalkAngle(
                    seed,
                    Math.Atan2(seed[k], Math.Abs(seed[f])),
                    side,
                    slope => Surface.Plane(k, f, sign * slope, 0),
                    depth
                )
            );
        return new(End(-1), End(1));
    }

    private double WalkAngle(double[] seed, double start, int side, Func<double, Surface> atSlope, double depth)
    {
        const double Steepest = (Math.PI / 2) - 1e-7;
        return Walk(
            seed,
            Math.Clamp(start, -Steepest, Steepest),
            side * Steepest,
            angle => atSlope(Math.Tan(angle)),
            _ => depth
        );
    }

    // Walks from start towards limit, and returns where the profile first goes too deep, or limit if it never does.
    private double Walk(
        double[] seed,
        double start,
        double limit,
        Func<double, Surface> surface,
        Func<double, double> allowed
    )
    {
        double[] inside = [.. seed];
        double[] point = new double[Count];
        double Excess(double t)
        {
            inside.CopyTo(point, 0);
            double excess = Depth(Climb(surface(t), point)) - allowed(t);
            if (excess <= 0)
            {
                point.CopyTo(inside, 0);
            }

            return excess;
        }

        double at = start;
        double excessAt = -allowed(start);
        for (double step = 0.05; at != limit; )
        {
            double next = Math.Abs(limit - at) <= step ? limit : at + Math.CopySign(step, limit - at);
            double excess = Excess(next);
            if (excess > 0)
            {
                return Crossing(Excess, at, excessAt, next, excess);
            }

            // Aim a little past where the last two points say that the edge is.
            step = Math.Clamp(
                excess > excessAt ? 1.2 * step * -excess / (excess - excessAt) : double.MaxValue,
                1e-3,
                Math.Min(4 * step, 1.5)
            );
            at = next;
            excessAt = excess;
        }

        return limit;
    }

    // False position, with the Illinois halving so that neither end sticks.
    private static double Crossing(
        Func<double, double> excess,
        double inside,
        double below,
        double outside,
        double above
    )
    {
        for (int i = 0, last = 0; i < 60 && Math.Abs(outside - inside) > 1e-13; i++)
        {
            double share = double.IsFinite(above) ? Math.Clamp(below / (below - above), 1e-9, 1 - 1e-9) : 0.5;
            double t = inside + (share * (outside - inside));
            double found = excess(t);
            if (Math.Abs(found) <= DepthTolerance)
            {
                return t;
            }

            (inside, below, outside, above) =
                found < 0
                    ? (t, found, outside, last < 0 ? above / 2 : above)
                    : (inside, last > 0 ? below / 2 : below, t, found);
            last = Math.Sign(found);
        }

        return outside;
    }

    // With one feature the set may be in pieces, so the whole line is scanned, and the ranges span them all.
    private PerParameter<Interval> RangesOnLine(double depth)
    {
        Interval? lambdas = null;
        Interval? weights = null;
        foreach (int sign in (int[])[1, -1])
        {
            if (sign * _climber.BoundSign >= 0 && SizesOnHalfLine(sign, depth) is Interval sizes)
            {
                Interval lambda = new(
                    sizes.Lower * _units[0] / Math.Abs(_scale.Value),
                    sizes.Upper * _units[0] / Math.Abs(_scale.Value)
                );
                Interval weight =
                    _scale.Kind == ScaleKind.Temperature
                        ? Interval.Between(
                            sign * sizes.Lower * _units[0] * _scale.Value,
                            sign * sizes.Upper * _units[0] * _scale.Value
                        )
                        : new(sign * Math.Abs(_scale.Value), sign * Math.Abs(_scale.Value));
                lambdas = lambda.Hull(lambdas ?? lambda);
                weights = weight.Hull(weights ?? weight);
            }
        }

        Interval temperature =
            _scale.Kind == ScaleKind.Temperature
                ? new(_scale.Value, _scale.Value)
                : new(1 / (lambdas?.Upper ?? 0), 1 / (lambdas?.Lower ?? 0));
        return new(temperature, [weights ?? new(_scale.Value, _scale.Value)]);
    }

    private Interval? SizesOnHalfLine(int sign, double depth)
    {
        double Excess(double size) => Depth(Climb(default, [sign * size])) - depth;
        List<double> sizes = [0, _climber.Radius, Math.Max(0, sign * _centre[0])];
        for (double size = 0.01; size < _climber.Radius; size *= 1.3)
        {
            sizes.Add(size);
        }

        sizes.Sort();
        double[] excesses = [.. sizes.Select(Excess)];
        int first = Array.FindIndex(excesses, e => e <= 0);
        int last = Array.FindLastIndex(excesses, e => e <= 0);
        double Edge(int inside, int outside) =>
            Crossing(Excess, sizes[inside], excesses[inside], sizes[outside], excesses[outside]);
        if (first < 0)
        {
            return null;
        }

        return new(
            first == 0 ? 0 : Edge(first, first - 1),
            last == sizes.Count - 1 ? double.PositiveInfinity : Edge(last, last + 1)
        );
    }
}
