namespace BlindIgt.Fast;

/// <summary>
/// Looks for the highest peak of a <see cref="Likelihood"/>, which can have several, be flat, or rise for ever.
/// With one feature it scans the whole line. With more it climbs from one start, and from others if that result is doubtful.
/// </summary>
internal sealed unsafe class PeakSearch
{
    // The scan covers payoff range / tau from about 0.05 to the radius, in steps of this ratio.
    private const double FirstGridPoint = 0.03;
    private const double GridRatio = 1.5;
    private const int MostGridPoints = 48;

    private const int ScatteredStarts = 12;

    // A peak is sharp if the variance of log |beta| is below this.
    private const double SharpVariance = 0.02;

    private readonly Likelihood _likelihood;
    private readonly Model _model;
    private readonly Sample _sample;
    private readonly RankCheck _rankCheck;
    private readonly Subspace _nullSpace;
    private readonly double* _work;
    private readonly double* _member;
    private readonly double* _grid;
    private readonly double* _gridValues;
    private readonly double* _gridSlopes;
    private readonly int _count;
    private double _bestValue;
    private double _tie;
    private bool _bestConverged;

    public PeakSearch(Estimator owner, Likelihood likelihood)
    {
        Arena arena = owner.Arena;
        _model = owner.Model;
        _sample = owner.Sample;
        _rankCheck = owner.RankCheck;
        _nullSpace = owner.NullSpace;
        _likelihood = likelihood;
        _count = _model.Table.Count;
        Climber = new Climber(arena, _count) { Radius = Radius(_model) };
        Best = arena.Take(_model.Table.Width);
        _work = arena.Take(_model.Table.Width);
        _member = arena.Take(_model.Table.Width);
        _grid = arena.Take(MostGridPoints);
        _gridValues = arena.Take(MostGridPoints);
        _gridSlopes = arena.Take(MostGridPoints);
    }

    public Climber Climber { get; }

    /// <summary>The best scaled beta found.</summary>
    public double* Best { get; }

    public double BestValue => _bestValue;

    /// <summary>The longest scaled beta searched: it keeps payoff range / tau within what the solvers promise.</summary>
    public static double Radius(Model model) => model.DescribesRewards ? 1e4 : 5e5 / Math.Sqrt(model.Table.Count);

    /// <summary>
    /// Returns <see cref="Status.Ok"/> for a peak, or the end of the range that is as good as any. It leaves the owner's
    /// null space filled in, and the likelihood's equilibrium at the best point.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public Status Run<V>(Scale scale, bool warm)
        where V : unmanaged, IVec<V>
    {
        Climber.Bound(scale);
        _nullSpace.Clear();
        _bestValue = double.NegativeInfinity;
        _bestConverged = false;
        _tie = 1e-11 * _sample.Size;
        if ((warm && ClimbFrom(Best, 1) && IsClear<V>()) || (_count > 1 && ClimbFromRegression<V>() && IsClear<V>()))
        {
            return Status.Ok;
        }

        Rows.Fill<Vec64>(0, _work, _count);
        double atZero = ValueAt(_work, 1);
        ClimbFrom(_work, 1);
        bool atLimit = _count == 1 ? Scan() : Scatter<V>();
        bool silent = !(_bestValue > atZero + _tie);
        if (silent)
        {
            Rows.Fill<Vec64>(0, Best, _count);
        }

        if (!Settle<V>())
        {
            return Status.NotConverged;
        }

        if (silent)
        {
            return Status.NoSignal;
        }

        if (atLimit)
        {
            return Status.NashLimit;
        }

        if (_bestConverged)
        {
            return Status.Ok;
        }

        return Status.NotConverged;
    }

    private double ValueAt(double* point, double factor)
    {
        Rows.Scale<Vec64>(factor, point, Climber.Point, _count);
        _likelihood.Forget();
        Climber.Visit(_likelihood);
        return Climber.Value;
    }

    // Finds the null space at the best point and, where that leaves the equilibrium as it is, moves to the shortest member.
    private bool Settle<V>()
        where V : unmanaged, IVec<V>
    {
        _nullSpace.Clear();
        if (!double.IsFinite(_bestValue = ValueAt(Best, 1)))
        {
            return false;
        }

        _rankCheck.AddNullSpace<V>(_sample, _likelihood.Equilibrium, _likelihood.Derivatives, _nullSpace);
        if (_nullSpace.Dimension > 0)
        {
            var shortest = new Span<double>(_member, _count);
            _model.Table.FromScaled(Best, shortest);
            _nullSpace.RemoveFrom(shortest);
            _model.Table.ToScaled(shortest, _member);
            if (_member[Climber.BoundIndex] * Climber.BoundSign >= 0 && ValueAt(_member, 1) >= _bestValue - _tie)
            {
                Rows.Copy<Vec64>(_member, Best, _count);
            }
            else
            {
                ValueAt(Best, 1);
            }
        }

        return true;
    }

    private bool ClimbFromRegression<V>()
        where V : unmanaged, IVec<V>
    {
        _likelihood.Forget();
        _likelihood.Regress<V>(_work, Climber.Curvature);
        Climber.SolveCurvature(_work);
        return ClimbFrom(_work, 1);
    }

    // Returns whether the climb converged and is now the best.
    private bool ClimbFrom(double* start, double factor)
    {
        Rows.Scale<Vec64>(factor, start, Climber.Point, _count);
        Climb end = Climber.Run(_likelihood, default);
        return Offer(
                end != Climb.Failed,
                Climber.Value > _bestValue + (end != Climb.Failed && !_bestConverged ? -_tie : _tie)
            )
            && end == Climb.Peak;
    }

    private bool Offer(bool converged, bool better)
    {
        if (better)
        {
            _bestValue = Climber.Value;
            _bestConverged = converged;
            Rows.Copy<Vec64>(Climber.Point, Best, _count);
        }

        return better;
    }

    [MethodImpl(AggressiveOptimization)]
    private bool IsClear<V>()
        where V : unmanaged, IVec<V>
    {
        double length = Climber.Length(Best);
        double freedom = Math.Max(_sample.FreeFrequencies - _count, 1);
        bool informed = length > 0 && (Climber.BoundSign == 0 || Best[Climber.BoundIndex] != 0);
        for (int k = 0; k < _count; k++)
        {
            informed &= Climber.Curvature[(k * _model.Table.Width) + k] > 1e-14 * _sample.Size;
        }

        Rows.Copy<Vec64>(Best, _work, _count);
        return informed
            && Climber.SolveCurvature(_work)
            && Rows.Dot<Vec64>(Best, _work, _count) <= SharpVariance * length * length * length * length
            && 2 * (_sample.SaturatedLogLikelihood<V>() - _bestValue) <= freedom + (4 * Math.Sqrt(2 * freedom)) + 4;
    }

    // One feature: walks out along each allowed half-line, then climbs wherever the values or slopes show a peak that could win.
    private bool Scan()
    {
        double limitValue = double.NegativeInfinity;
        double limit = 0;
        for (int sign = 1; sign >= -1; sign -= 2)
        {
            int points = sign * Climber.BoundSign < 0 ? 0 : Walk(sign);
            double top = _bestValue;
            for (int i = 0; i < points; i++)
            {
                top = Math.Max(top, _gridValues[i]);
            }

            for (int i = 0; i + 1 < points; i++)
            {
                double width = Math.Abs(_grid[i + 1] - _grid[i]);
                double rise = _gridValues[i + 1] - _gridValues[i];
                bool fromLeft = _gridSlopes[i] > 0 && (_gridSlopes[i + 1] <= 0 || rise < -_tie);
                bool fromRight = _gridSlopes[i + 1] < 0 && rise > _tie;
                int from = fromRight ? i + 1 : i;
                double hope = 2 * width * Math.Abs(_gridSlopes[from]);
                if (
                    (fromLeft || fromRight)
                    && _gridValues[from] + hope >= top - _tie
                    && _gridValues[from] + hope > _bestValue + _tie
                )
                {
                    _likelihood.Forget();
                    ClimbFrom(_grid + from, 1);
                }
            }

            if (points > 0 && _gridValues[points - 1] > limitValue + _tie)
            {
                limitValue = _gridValues[points - 1];
                limit = _grid[points - 1];
            }
        }

        if (!(limitValue >= _bestValue - _tie))
        {
            return false;
        }

        _bestValue = limitValue;
        *Best = limit;
        return true;
    }

    private int Walk(int sign)
    {
        _likelihood.Forget();
        int points = 0;
        for (double size = FirstGridPoint; size < Climber.Radius * GridRatio; size *= GridRatio, points++)
        {
            *Climber.Point = _grid[points] = sign * Math.Min(size, Climber.Radius);
            if (!Climber.Visit(_likelihood))
            {
                break;
            }

            _gridValues[points] = Climber.Value;
            _gridSlopes[points] = sign * *Climber.Gradient;
        }

        return points;
    }

    // Several features: the mirror image of the best so far, then fixed scattered directions at three lengths.
    private bool Scatter<V>()
        where V : unmanaged, IVec<V>
    {
        Rows.Copy<Vec64>(Best, _work, _count);
        _likelihood.Forget();
        ClimbFrom(_work, -1);
        uint state = 1;
        for (int start = 0; start < ScatteredStarts; start += 2)
        {
            for (int k = 0; k < _count; k++)
            {
                state = (state * 1664525) + 1013904223;
                _work[k] = (int)state;
            }

            for (int sign = -1; sign <= 1; sign += 2)
            {
                _likelihood.Forget();
                ClimbFrom(_work, sign * 3 * Math.Pow(4, start / 2 % 3) / Climber.Length(_work));
            }
        }

        return Settle<V>() && ReachesLimit();
    }

    // Follows the ridge outwards from the best point, on spheres of growing radius, for as long as it stays near the top.
    private bool ReachesLimit()
    {
        double radius = Climber.Length(Best);
        double deep = (1e-3 * _sample.Size) + 10;

        // Along an unidentified direction the ridge is level for ever, which says nothing of the temperature's limit.
        bool levelCounts =
            _nullSpace.Dimension == 0 || radius > Climber.Radius / 100 || ValueAt(Best, 2) >= _bestValue - _tie;
        Rows.Copy<Vec64>(Best, _work, _count);
        _likelihood.Forget();
        for (bool last = radius == 0; !last; )
        {
            radius = Math.Min(Math.Max(4 * radius, 1), Climber.Radius);
            last = radius == Climber.Radius;
            Rows.Copy<Vec64>(_work, Climber.Point, _count);
            Climber.Run(_likelihood, Surface.Sphere(null, radius));
            Rows.Copy<Vec64>(Climber.Point, _work, _count);
            if (last)
            {
                return Offer(converged: true, Climber.Value >= _bestValue + (levelCounts ? -_tie : _tie));
            }

            if (Climber.Value > _bestValue + _tie)
            {
                ClimbFrom(_work, 1);
            }
            else if (!(Climber.Value > _bestValue - deep))
            {
                break;
            }
        }

        return false;
    }
}
