namespace BlindIgt.Fast;

/// <summary>How a climb ended.</summary>
internal enum Climb
{
    Peak,

    /// <summary>Still rising at the edge of the region.</summary>
    Edge,

    /// <summary>Given up, because it was heading for a peak that is already known.</summary>
    Known,

    Failed,
}

/// <summary>Climbs an <see cref="Objective"/> to a local maximum, on a <see cref="Surface"/> or freely, by Newton steps with a line search.</summary>
internal sealed class Climber(Arena arena, Objective objective)
{
    public const int DefaultMaxSteps = 200;

    private const int MaxBacktracks = 40;

    // A climb that gains next to nothing in this many steps is crawling along a level ridge, and is as high as it will get.
    private const int PlateauSteps = 25;

    // As shares of the objective's weight: the rounding of a value, and a rise too small to go on for.
    private const double ValueNoise = 1e-12;
    private const double NegligibleRise = 1e-8;

    // Armijo's share of the promised rise that a step must deliver.
    private const double SufficientRise = 1e-4;

    // A whole step that promises less than this many times the noise cannot be judged, and is taken on trust.
    private const double TrustedPromise = 100;

    // The last step is not evaluated, so it is taken only if it is this small a share of the point.
    private const double MostUnseenStep = 1e-3;

    // Steps that cut the decrement by less than this show that the curvature is off.
    private const double SlowRate = 0.02;

    // A coordinate this near its bound is on it.
    private const double OnBound = 1e-6;

    // The first damping, as a share of the weight over the squared length of the point.
    private const double DampingShare = 1e-3;

    // A step may be this long, or this many times the point: less on a surface, which bends away from it.
    private const double AlwaysAllowedStep = 4;
    private const double FreeReach = 3;
    private const double SurfaceReach = 0.5;

    private readonly StepFinder _steps = new(arena, objective.Count);
    private readonly Block _step = arena.Take(objective.Count);
    private readonly Block _wall = arena.Take(objective.Count);
    private Evaluation _spare = objective.NewEvaluation(arena);

    public Region Region { get; set; } = new(double.PositiveInfinity);

    public int MaxSteps { get; set; } = DefaultMaxSteps;

    /// <summary>A climb gives up rather than take the count of <see cref="Evaluations"/> past this.</summary>
    public long MostEvaluations { get; set; } = long.MaxValue;

    /// <summary>A decrement at or below this ends a climb, however much nearer it could get.</summary>
    public double Enough { get; set; }

    /// <summary>Whether steps on a surface are kept square to the point, so that its length hardly changes.</summary>
    public bool HoldsLength { get; set; }

    /// <summary>How many this climber has made.</summary>
    public long Evaluations { get; private set; }

    /// <summary>Replaces an evaluation with one at the allowed point nearest to this. Returns whether it has a value.</summary>
    /// <param name="at">The evaluation. The climber may keep it as its spare, and give another back.</param>
    /// <param name="point">Where to go.</param>
    /// <param name="near">An evaluation to start from, which may be <paramref name="at"/>.</param>
    /// <param name="surface">What the point must lie on.</param>
    [MethodImpl(AggressiveOptimization)]
    public bool Visit(
        ref Evaluation at,
        ReadOnlySpan<double> point,
        Evaluation? near = null,
        in Surface surface = default
    )
    {
        Short.Copy(point, _spare.Point);
        EvaluateSpare(near is { IsFinite: true } ? near : null, surface);
        (at, _spare) = (_spare, at);
        return at.IsFinite;
    }

    /// <inheritdoc cref="StepFinder.Slide"/>
    public void Slide(Evaluation from, in Surface surface, Span<double> point) => _steps.Slide(from, surface, point);

    /// <summary>Climbs from an evaluation, and replaces it with the one where the climb ended.</summary>
    /// <param name="at">An evaluation from <see cref="Visit"/>.</param>
    /// <param name="surface">What the climb must stay on.</param>
    /// <param name="known">Peaks that need not be climbed again.</param>
    /// <param name="remembers">Whether to keep what the last climb learnt of the curvature, for a function that has changed little.</param>
    [MethodImpl(AggressiveOptimization)]
    public Climb Ascend(
        ref Evaluation at,
        in Surface surface = default,
        KnownPeaks? known = null,
        bool remembers = false
    )
    {
        _steps.IsCorrected &= remembers;
        _steps.Damping = 0;
        double weight = objective.Weight;
        double previous = 0;
        double milestone = double.NegativeInfinity;
        for (int steps = 0; steps < MaxSteps && at.IsFinite; steps++)
        {
            if (steps % PlateauSteps == 0)
            {
                if (at.Value - milestone <= NegligibleRise * weight)
                {
                    return Climb.Peak;
                }

                milestone = at.Value;
            }

            Surface active = surface;
            double decrement = _steps.Find(at, active, _step);
            if (!surface.Exists && PressesOnBound(at))
            {
                active = Surface.Level(Region.Index, 0);
                decrement = _steps.Find(at, active, _step);
            }
            else if (surface.Exists && FindWall(at))
            {
                decrement = _steps.Find(at, active, _step, _wall);
            }

            if (Vec64.Bits(Convergence.IsLastStep<Vec64>(decrement, previous, weight)) != 0 || decrement <= Enough)
            {
                TakeLastStep(at, active, decrement);
                return Climb.Peak;
            }

            if (known is not null && known.Attract(at, _step))
            {
                return Climb.Known;
            }

            if (!SearchLine(ref at, active, decrement))
            {
                if (Recover(at, decrement) is Climb end)
                {
                    return end;
                }

                // Another kind of step has decrements of its own, which say nothing of a rate.
                previous = 0;
                continue;
            }

            if (_steps.IsCorrected || (steps > 0 && decrement > SlowRate * previous))
            {
                _steps.Learn(before: _spare, after: at, active);
            }

            previous = decrement;
            if (!surface.Exists && Region.IsAtEdge(at.Point))
            {
                return Climb.Edge;
            }
        }

        return Climb.Failed;
    }

    [MethodImpl(AggressiveInlining)]
    private void EvaluateSpare(Evaluation? near, in Surface surface)
    {
        Region.Confine(_spare.Point, surface);
        Evaluations++;
        objective.Evaluate(_spare, near);
    }

    // A long point has lost digits to rounding, and its value with it.
    [MethodImpl(AggressiveInlining)]
    private double Noise(Evaluation at) =>
        objective.Weight * (ValueNoise + (VecMath.Epsilon * Math.Sqrt(Short.Dot(at.Point, at.Point))));

    private bool PressesOnBound(Evaluation at) =>
        _step[Region.Index] * Region.Sign < 0 && Math.Abs(at.Point[Region.Index]) <= OnBound;

    // Returns whether the step would leave the region at once, and writes the normal of the side that it would leave by.
    private bool FindWall(Evaluation at)
    {
        if (PressesOnBound(at))
        {
            _wall.Span.Clear();
            _wall[Region.Index] = 1;
            return true;
        }

        bool leavesEdge = Region.IsAtEdge(at.Point) && Short.Dot(_step, at.Point) > 0;
        if (!leavesEdge && !HoldsLength)
        {
            return false;
        }

        Short.Scale(1 / VecMath.Norm(at.Point), at.Point, _wall);
        return true;
    }

    private void TakeLastStep(Evaluation at, in Surface surface, double decrement)
    {
        if (VecMath.Norm(_step) <= MostUnseenStep * (1 + VecMath.Norm(at.Point)))
        {
            Short.AddScaled(1, _step, at.Point);
            Region.Confine(at.Point, surface);
            at.Value += decrement / 2;
        }
    }

    // After a step that did not rise: returns how the climb ends, or null if there is another kind of step to try.
    private Climb? Recover(Evaluation at, double decrement)
    {
        if (Evaluations >= MostEvaluations)
        {
            return Climb.Failed;
        }

        if (_steps.IsCorrected)
        {
            _steps.IsCorrected = false;
            return null;
        }

        if (decrement <= Math.Max(NegligibleRise * objective.Weight, TrustedPromise * Noise(at)))
        {
            return Climb.Peak;
        }

        if (_steps.Damping > 0)
        {
            Climb stuck = objective.HasJumps ? Climb.Peak : Climb.Failed;
            return Region.IsAtEdge(at.Point) ? Climb.Edge : stuck;
        }

        // Where the function stops responding its curvature vanishes, and promises a rise that is not there.
        _steps.Damping = DampingShare * objective.Weight / (1 + Short.Dot(at.Point, at.Point));
        return null;
    }

    // On success the new point is current, and the spare holds the old one.
    [MethodImpl(AggressiveOptimization)]
    private bool SearchLine(ref Evaluation at, in Surface surface, double decrement)
    {
        double share = FirstShare(at, surface);
        double noise = Noise(at);
        for (int tries = 0; tries < MaxBacktracks && share > 0 && Evaluations < MostEvaluations; tries++)
        {
            Short.Copy(at.Point, _spare.Point);
            Short.AddScaled(share, _step, _spare.Point);
            EvaluateSpare(at, surface);
            double rise = _spare.Value - at.Value;
            double promise = share * decrement;
            bool trusted = share == 1 && promise <= TrustedPromise * noise && rise >= -noise;
            if (rise > SufficientRise * promise || rise > noise || trusted)
            {
                (at, _spare) = (_spare, at);
                return true;
            }

            if (promise <= noise)
            {
                break;
            }

            // The top of the parabola through what was seen, kept from a tenth to a half of the way.
            share *= Math.Clamp(0.5 * promise / (promise - rise), 0.1, 0.5);
        }

        return false;
    }

    [MethodImpl(AggressiveInlining)]
    private double FirstShare(Evaluation at, in Surface surface)
    {
        double share = 1;
        if (!(Short.Dot(_step, _step) <= AlwaysAllowedStep * AlwaysAllowedStep))
        {
            double reach = (surface.Exists ? SurfaceReach : FreeReach) * VecMath.Norm(at.Point);
            share = Math.Min(1, Math.Max(AlwaysAllowedStep, reach) / VecMath.Norm(_step));
        }

        // A step that is clipped at the bound need not rise, so it stops there.
        if (!surface.Exists && _step[Region.Index] * Region.Sign < 0)
        {
            share = Math.Min(share, -at.Point[Region.Index] / _step[Region.Index]);
        }

        return share;
    }
}
