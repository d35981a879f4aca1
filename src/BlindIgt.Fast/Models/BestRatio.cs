namespace BlindIgt.Fast;

/// <summary>A function of a two-temperature model's point, as one of scaled beta alone: the temperatures' ratio is at its best for each beta.</summary>
/// <param name="arena">Gives scratch.</param>
/// <param name="whole">The function of beta and the log-ratio.</param>
/// <param name="sample">The plays that it rests on.</param>
/// <param name="model">Says whose beta it is.</param>
/// <param name="centre">A whole point for a cold evaluation to start from, or null to scan the ratio.</param>
internal sealed class BestRatio(Arena arena, Objective whole, Sample sample, Model model, double[]? centre = null)
    : Likelihood(sample, model.Count)
{
    /// <summary>A player whose scaled beta is this short plays uniformly, for all that data can tell.</summary>
    public const double LeastLength = 1e-9;

    private const int MaxSteps = 60;
    private const int MaxBacktracks = 6;

    // In the log-ratio: the longest step, the longest over which a secant beats the given curvature, and the spacing of a scan.
    private const double MostStep = 3;
    private const double MostSecant = 0.5;
    private const double ScanStep = 2;

    // As shares of the weight: the rise that may be left, and one that a value's rounding could hide.
    private const double Remaining = 1e-16;
    private const double Hidden = 1e-11;

    // A fall in value from a neighbour that may be a cliff, and the first distance in the log-ratio at which to look for its top.
    private const double CliffFall = 1;
    private const double FirstLook = 0.03;

    private Evaluation _spare = whole.NewEvaluation(arena);

    public override double Weight => whole.Weight;

    public override bool HasJumps => whole.HasJumps;

    /// <summary>The evaluation of the whole function behind one of this.</summary>
    public static Evaluation WholeOf(Evaluation at) => ((Profiled)at).Whole;

    public override Evaluation NewEvaluation(Arena arena) => new Profiled(arena, Count, whole.NewEvaluation(arena));

    public override ReadOnlySpan<double> PointOf(Evaluation at) => WholeOf(at).Point.Span;

    public override double Pearson(Evaluation at) => ((Likelihood)whole).Pearson(WholeOf(at));

    public override void Evaluate(Evaluation at, Evaluation? near)
    {
        var own = (Profiled)at;
        double length = Math.Max(VecMath.Norm(at.Point), LeastLength * LeastLength);
        Interval bounds = Bounds(length);
        own.Whole.Value = double.NegativeInfinity;
        if (near is not null)
        {
            Try(own, Follow(WholeOf(near).Point, length, bounds), WholeOf(near));
        }

        // A distant neighbour may be on a ridge that is not the best one here.
        bool isClose =
            near is not null && !HasJumps && Math.Abs(Math.Log(length / VecMath.Norm(near.Point))) < MostSecant;
        if (centre is not null && !isClose)
        {
            Try(own, Follow(centre, length, bounds), near: null);
        }

        if (!own.Whole.IsFinite)
        {
            Scan(own, length, bounds);
        }

        if (HasJumps && !(own.Whole.Value > near?.Value - CliffFall))
        {
            LookAround(own);
        }

        Climb(own, bounds);

        // Past a bifurcation, a symmetric game keeps to its branch only at exactly equal temperatures, which no climb would come upon.
        if (HasJumps && own.Whole.Point[Count] != 0 && Try(own, 0, near: null))
        {
            Climb(own, bounds);
        }

        Reduce(own, bounds);
    }

    // They keep the other player's scaled beta from next to 0 up to the model's radius.
    private Interval Bounds(double length)
    {
        double dullest = Math.Max(Math.Log(LeastLength / Math.Max(length, 1)), -model.MostLogRatio);
        double sharpest = Math.Clamp(Math.Log(model.Radius / length), 0, model.MostLogRatio);
        return model.Anchor switch
        {
            Anchor.Row => new(dullest, sharpest),
            Anchor.Column => new(-sharpest, -dullest),
            _ => new(dullest, -dullest),
        };
    }

    // The data pin each player's own beta, so the log-ratio moves to keep the other's, or the lesser, as it was.
    private double Follow(ReadOnlySpan<double> start, double length, Interval bounds)
    {
        double before = VecMath.Norm(start[..Count]);
        double slope = model.Anchor switch
        {
            Anchor.Row => -1,
            Anchor.Column => 1,
            _ => Math.Tanh(start[Count] / 2),
        };
        return before > 0
            ? Math.Clamp(start[Count] + (slope * Math.Log(length / before)), bounds.Lower, bounds.Upper)
            : 0;
    }

    private void Scan(Profiled own, double length, Interval bounds)
    {
        Try(own, 0, near: null);
        double reach = Math.Abs(Math.Log(Math.Max(length, 1))) + (2 * ScanStep);
        for (double size = ScanStep; size <= reach; size += ScanStep)
        {
            Try(own, Math.Min(size, bounds.Upper), near: null);
            Try(own, Math.Max(-size, bounds.Lower), near: null);
        }
    }

    // A start may lie just over the edge of a fold, from where no slope leads back.
    private void LookAround(Profiled own)
    {
        double from = own.Whole.Point[Count];
        for (double size = FirstLook; own.Whole.IsFinite && size < 1; size *= 4)
        {
            Try(own, from + size, near: null);
            Try(own, from - size, near: null);
        }
    }

    private void Climb(Profiled own, Interval bounds)
    {
        double secant = 0;
        for (int steps = 0; steps < MaxSteps && own.Whole.IsFinite; steps++)
        {
            double from = own.Whole.Point[Count];
            double slope = own.Whole.Gradient[Count];
            double curvature = secant > 0 ? secant : own.Whole.Curvature[(Count * (Count + 1)) + Count];
            double step =
                Math.Clamp(
                    from + Math.Clamp(slope / (curvature + VecMath.Tiny), -MostStep, MostStep),
                    bounds.Lower,
                    bounds.Upper
                ) - from;
            bool isHidden = slope * step <= Hidden * Weight;
            if (!(slope * step > Remaining * Weight) || !SearchLine(own, step, isHidden))
            {
                return;
            }

            double moved = own.Whole.Point[Count] - from;
            secant = Math.Abs(moved) <= MostSecant ? (slope - own.Whole.Gradient[Count]) / moved : 0;
            if (isHidden && !(Math.Abs(own.Whole.Gradient[Count]) < Math.Abs(slope) / 2))
            {
                return;
            }
        }
    }

    private bool SearchLine(Profiled own, double step, bool isHidden)
    {
        double from = own.Whole.Point[Count];
        for (int tries = 0; tries < MaxBacktracks; tries++, step /= 4)
        {
            if (Try(own, from + step, own.Whole, isHidden ? Hidden * Weight : 0))
            {
                return true;
            }
        }

        return false;
    }

    // Moves to a log-ratio if it is higher there, or lower by less than the slack.
    private bool Try(Profiled own, double logRatio, Evaluation? near, double slack = 0)
    {
        Short.Copy(own.Point, _spare.Point);
        _spare.Point[Count] = logRatio;
        whole.Evaluate(_spare, near);
        if (!(_spare.Value > own.Whole.Value - slack))
        {
            return false;
        }

        (own.Whole, _spare) = (_spare, own.Whole);
        return true;
    }

    // Where the log-ratio is free to follow, that takes its part out of the gradient and the curvature.
    private void Reduce(Profiled own, Interval bounds)
    {
        Evaluation all = own.Whole;
        ReadOnlySpan<double> across = all.Curvature.Slice(Count * (Count + 1), Count + 1);
        bool isFree =
            all.Point[Count] > bounds.Lower
            && all.Point[Count] < bounds.Upper
            && Math.Abs(all.Gradient[Count]) < across[Count];
        own.Value = all.Value;
        for (int i = 0; i < Count; i++)
        {
            double follows = isFree ? across[i] / across[Count] : 0;
            Span<double> row = own.Curvature.Slice(i * Count, Count);
            own.Gradient[i] = all.Gradient[i] - (follows * all.Gradient[Count]);
            Short.Copy(all.Curvature.Slice(i * (Count + 1), Count), row);
            Short.AddScaled(-follows, across[..Count], row);
            row[i] = Math.Max(row[i], 0);
        }
    }

    private sealed class Profiled(Arena arena, int count, Evaluation whole) : Evaluation(arena, count)
    {
        public Evaluation Whole { get; set; } = whole;
    }
}
