namespace BlindIgt.Fast;

internal enum Climb
{
    Peak,

    /// <summary>Still rising at the largest beta that is searched.</summary>
    Edge,

    Failed,
}

/// <summary>
/// Climbs an <see cref="Objective"/> to a local maximum, on a <see cref="Surface"/> or freely, by Fisher scoring with a
/// line search. When the model fits badly the information is far from the Hessian and scoring crawls, so symmetric
/// rank-one updates then learn the difference.
/// </summary>
internal sealed unsafe class Climber
{
    private const int MaxBacktracks = 40;

    // A climb that gains next to nothing in this many steps is crawling along a level ridge, and is as high as it will get.
    private const int PlateauSteps = 25;

    // Shares of the objective's weight. The decrement is twice the rise that a step promises.
    private const double Remaining = 1e-16;
    private const double ValueNoise = 1e-12;
    private const double StalledDecrement = 1e-8;

    private readonly int _count;
    private readonly int _width;
    private readonly double* _step;
    private readonly double* _normal;
    private readonly double* _solvedNormal;
    private readonly double* _matrix;
    private readonly double* _correction;
    private readonly double* _floors;
    private readonly double* _inverses;
    private readonly double* _surprise;
    private double* _trialPoint;
    private double* _trialGradient;
    private double* _trialCurvature;
    private bool _corrected;
    private double _damping;

    public Climber(Arena arena, int count)
    {
        _count = count;
        _width = Simd.Pad(count);
        Point = arena.Take(_width);
        Gradient = arena.Take(_width);
        Curvature = arena.Take((long)count * _width);
        _trialPoint = arena.Take(_width);
        _trialGradient = arena.Take(_width);
        _trialCurvature = arena.Take((long)count * _width);
        _step = arena.Take(_width);
        _normal = arena.Take(_width);
        _solvedNormal = arena.Take(_width);
        _surprise = arena.Take(_width);
        _floors = arena.Take(_width);
        _inverses = arena.Take(_width);
        _matrix = arena.Take((long)count * _width);
        _correction = arena.Take((long)count * _width);
    }

    /// <summary>The start before <see cref="Run"/>, and the end after it.</summary>
    public double* Point { get; private set; }

    public double* Gradient { get; private set; }

    public double* Curvature { get; private set; }

    public double Value { get; private set; }

    public int MaxSteps { get; set; } = 200;

    /// <summary>No point is longer than this.</summary>
    public double Radius { get; set; }

    /// <summary>With <see cref="BoundSign"/> not 0, this coordinate must have that sign or be 0.</summary>
    public int BoundIndex { get; private set; }

    public int BoundSign { get; private set; }

    /// <summary>A fixed weight's beta must have that weight's sign, or the temperature would be negative.</summary>
    public void Bound(Scale scale)
    {
        BoundIndex = scale.Feature;
        BoundSign = scale.Kind == ScaleKind.FixedWeight ? Math.Sign(scale.Value) : 0;
    }

    public double Length(double* point) => VecMath.Norm(new ReadOnlySpan<double>(point, _count));

    /// <summary>Evaluates <see cref="Point"/> without climbing.</summary>
    public bool Visit(Objective objective)
    {
        Value = objective.Evaluate(Point, Gradient, Curvature);
        if (double.IsFinite(Value))
        {
            objective.Accept();
        }

        return double.IsFinite(Value);
    }

    [MethodImpl(AggressiveOptimization)]
    public Climb Run(Objective objective, in Surface surface)
    {
        Confine(Point, surface);
        if (!Visit(objective))
        {
            return Climb.Failed;
        }

        _corrected = false;
        _damping = 0;
        double weight = objective.Weight;
        double previous = 0;
        double milestone = double.NegativeInfinity;
        for (int steps = 0; steps < MaxSteps; steps++)
        {
            if (steps % PlateauSteps == 0)
            {
                if (Value - milestone <= StalledDecrement * weight)
                {
                    return Climb.Peak;
                }

                milestone = Value;
            }

            Surface active = surface;
            double decrement = Direct(active, out double multiplier);
            if (
                !surface.Exists
                && BoundSign != 0
                && Math.Abs(Point[BoundIndex]) <= 1e-6
                && _step[BoundIndex] * BoundSign < 0
            )
            {
                active = Surface.Plane(BoundIndex, BoundIndex, 0, 0);
                decrement = Direct(active, out multiplier);
            }

            // Each step cuts the decrement by about the same factor, which says what will be left after this one.
            double rate = decrement < previous ? decrement / previous : 1;
            if (decrement * rate <= Remaining * weight && decrement <= 1e4 * Remaining * weight)
            {
                if (Length(_step) <= 1e-3 * (1 + Length(Point)))
                {
                    Rows.AddScaled<Vec64>(1, _step, Point, _count);
                    Confine(Point, active);
                    Value += decrement / 2;
                }

                return Climb.Peak;
            }

            if (!Advance(objective, active, decrement))
            {
                if (!_corrected && (_damping > 0 || decrement <= StalledDecrement * weight))
                {
                    return decrement <= StalledDecrement * weight ? Climb.Peak : Climb.Failed;
                }

                // Where play stops responding to beta the information vanishes, and promises a rise that is not there.
                _damping = _corrected ? _damping : 1e-3 * weight / (1 + Rows.Dot<Vec64>(Point, Point, _count));
                _corrected = false;
                continue;
            }

            if (_corrected || (steps > 0 && rate > 0.02))
            {
                LearnCurvature(active, multiplier);
            }

            previous = decrement;
            if (!surface.Exists && Length(Point) >= Radius * (1 - 1e-9))
            {
                return Climb.Edge;
            }
        }

        return Climb.Failed;
    }

    /// <summary>Overwrites <paramref name="vector"/> with inv(<see cref="Curvature"/>) times it. Returns false if the curvature is singular.</summary>
    public bool SolveCurvature(double* vector)
    {
        _corrected = false;
        _damping = 0;
        bool definite = Factor(onSurface: false);
        Ldl.Solve<Vec64>(_matrix, _count, _width, _inverses, vector, 1);
        return definite;
    }

    private void Confine(double* point, in Surface surface)
    {
        if (point[BoundIndex] * BoundSign < 0)
        {
            point[BoundIndex] = 0;
        }

        double length = Length(point);
        if (length > Radius)
        {
            Rows.Scale<Vec64>(Radius / length, point, point, _count);
        }

        surface.Retract(point, _count, BoundSign);
    }

    // Finds the Newton step, along the surface if there is one, and returns its decrement.
    [MethodImpl(AggressiveOptimization)]
    private double Direct(in Surface surface, out double multiplier)
    {
        multiplier = 0;
        Rows.Copy<Vec64>(Gradient, _step, _count);
        if (surface.Exists)
        {
            surface.Normal(Point, _count, _normal);
            multiplier = Rows.Dot<Vec64>(_normal, Gradient, _count);
            Rows.AddScaled<Vec64>(-multiplier, _normal, _step, _count);
        }

        if (!Factor(surface.Exists) && _corrected)
        {
            _corrected = false;
            Factor(surface.Exists);
        }

        Ldl.Solve<Vec64>(_matrix, _count, _width, _inverses, _step, 1);
        if (surface.Exists)
        {
            Rows.Copy<Vec64>(_normal, _solvedNormal, _count);
            Ldl.Solve<Vec64>(_matrix, _count, _width, _inverses, _solvedNormal, 1);
            double across = Rows.Dot<Vec64>(_normal, _step, _count) / Rows.Dot<Vec64>(_normal, _solvedNormal, _count);
            Rows.AddScaled<Vec64>(-across, _solvedNormal, _step, _count);
            Rows.AddScaled<Vec64>(-Rows.Dot<Vec64>(_normal, _step, _count), _normal, _step, _count);
        }

        return Math.Abs(Rows.Dot<Vec64>(_step, Gradient, _count));
    }

    [MethodImpl(AggressiveOptimization)]
    private bool Factor(bool onSurface)
    {
        double largest = 1e-200;
        for (int k = 0; k < _count; k++)
        {
            largest = double.MaxNative(largest, Curvature[(k * _width) + k]);
        }

        for (int k = 0; k < _count; k++)
        {
            // The floor keeps a step along an unidentified direction, where the gradient is only rounding, short.
            double* row = _matrix + (k * _width);
            _floors[k] = (1e-12 * Curvature[(k * _width) + k]) + (1e-20 * largest);
            Rows.Copy<Vec64>(Curvature + (k * _width), row, _count);
            row[k] += _damping;
            if (_corrected)
            {
                Rows.AddScaled<Vec64>(1, _correction + (k * _width), row, _count);
            }

            if (onSurface)
            {
                // Stiffness across the surface changes no step along it, and makes up for a direction that has no curvature.
                Rows.AddScaled<Vec64>(largest * _normal[k], _normal, row, _count);
            }
        }

        return Ldl.Factor<Vec64>(_matrix, _count, _width, _floors, _inverses);
    }

    // Searches along the step. On success the new point is current, and the trial buffers hold the old one.
    [MethodImpl(AggressiveOptimization)]
    private bool Advance(Objective objective, in Surface surface, double decrement)
    {
        double share = Math.Min(1, Math.Max(4, (surface.Exists ? 0.5 : 3) * Length(Point)) / Length(_step));
        double noise = ValueNoise * objective.Weight;
        if (!surface.Exists && _step[BoundIndex] * BoundSign < 0)
        {
            // A step that is clipped at the bound need not rise, so it stops there.
            share = Math.Min(share, -Point[BoundIndex] / _step[BoundIndex]);
        }

        for (int tries = 0; tries < MaxBacktracks && share > 0; tries++)
        {
            Rows.Copy<Vec64>(Point, _trialPoint, _count);
            Rows.AddScaled<Vec64>(share, _step, _trialPoint, _count);
            Confine(_trialPoint, surface);
            double value = objective.Evaluate(_trialPoint, _trialGradient, _trialCurvature);
            double rise = value - Value;

            // A rise too small to see is taken on trust, but only for a whole step.
            if (
                rise > 1e-4 * share * decrement
                || rise > noise
                || (share == 1 && decrement <= 100 * noise && rise >= -noise)
            )
            {
                objective.Accept();
                Value = value;
                Swap();
                return true;
            }

            if (share * decrement <= noise)
            {
                break;
            }

            share *= Math.Clamp(0.5 * share * decrement / ((share * decrement) - rise), 0.1, 0.5);
        }

        return false;
    }

    private void Swap()
    {
        double* point = Point;
        double* gradient = Gradient;
        double* curvature = Curvature;
        Point = _trialPoint;
        Gradient = _trialGradient;
        Curvature = _trialCurvature;
        _trialPoint = point;
        _trialGradient = gradient;
        _trialCurvature = curvature;
    }

    // Makes curvature + correction explain how the gradient of the Lagrangian changed over the last step.
    private void LearnCurvature(in Surface surface, double multiplier)
    {
        if (!_corrected)
        {
            Rows.Fill<Vec64>(0, _correction, _count * _width);
        }

        Rows.Copy<Vec64>(Point, _step, _count);
        Rows.AddScaled<Vec64>(-1, _trialPoint, _step, _count);
        Rows.Copy<Vec64>(_trialGradient, _surprise, _count);
        Rows.AddScaled<Vec64>(-1, Gradient, _surprise, _count);
        if (surface.Exists)
        {
            Rows.AddScaled<Vec64>(-multiplier, _normal, _surprise, _count);
            surface.Normal(Point, _count, _normal);
            Rows.AddScaled<Vec64>(multiplier, _normal, _surprise, _count);
        }

        for (int k = 0; k < _count; k++)
        {
            _surprise[k] -=
                Rows.Dot<Vec64>(Curvature + (k * _width), _step, _count)
                + Rows.Dot<Vec64>(_correction + (k * _width), _step, _count);
        }

        double along = Rows.Dot<Vec64>(_surprise, _step, _count);
        _corrected = true;
        for (int k = 0; Math.Abs(along) > 1e-6 * Length(_surprise) * Length(_step) && k < _count; k++)
        {
            Rows.AddScaled<Vec64>(_surprise[k] / along, _surprise, _correction + (k * _width), _count);
        }
    }
}
