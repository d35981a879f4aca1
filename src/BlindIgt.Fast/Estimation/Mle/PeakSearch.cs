namespace BlindIgt.Fast;

/// <summary>Where a search ended.</summary>
/// <param name="Status"><see cref="Status.Ok"/> for a peak, or the end of the range that is as good as any.</param>
/// <param name="Point">Scaled beta, in the search's scratch.</param>
/// <param name="Value">The likelihood there.</param>
/// <param name="IsClear">Whether it passed the <see cref="PeakTest"/>.</param>
internal readonly record struct Peak(Status Status, Block Point, double Value, bool IsClear = false);

/// <summary>
/// Looks for the highest peak of a <see cref="Likelihood"/>, which can have several, be flat, or rise for ever. It climbs from
/// one start. If that result is doubtful it scans the whole line of a single feature, or climbs from scattered starts.
/// </summary>
internal sealed class PeakSearch
{
    /// <summary>Over more states than this, stray peaks average out, and each start costs more.</summary>
    public const int FewStates = 32;

    // Starts come in opposite pairs, at these many lengths in turn, each this many times the last.
    private const int UsualPairs = 6;
    private const int Lengths = 3;
    private const double FirstLength = 3;
    private const double LengthRatio = 4;

    // A model that fits badly has more peaks, and narrower.
    private const int FurtherPairs = 24;

    // With a deadline, a hundredth of a standard error from the peak is near enough. This is its square.
    private const double SettledWhenTracking = 1e-4;

    // With a variance of log |beta| above this, the best point is on level ground and not on a peak.
    private const double LevelVariance = 1e6;

    private readonly ModelWorkspace _workspace;
    private readonly Likelihood _likelihood;
    private readonly Summit _summit;
    private readonly FrequencyRegression _regression;
    private readonly PeakTest _test;
    private readonly LineScan _line;
    private readonly BendScan? _bends;
    private readonly Ridge _ridge;
    private readonly RankCheck _rankCheck;
    private readonly Prediction _prediction;
    private readonly Block _point;
    private readonly Block _edge;

    public PeakSearch(Arena arena, ModelWorkspace workspace, Likelihood likelihood)
    {
        LinearGame game = workspace.Model.CreateLinearGame(arena);
        _workspace = workspace;
        _likelihood = likelihood;
        _summit = new Summit(arena, likelihood);
        _regression = new FrequencyRegression(arena, workspace, likelihood, game);
        _test = new PeakTest(arena, likelihood, _regression);
        _line = new LineScan(_summit);
        _bends = workspace.Model is { HasJumps: true, Parameters: 1 }
            ? new BendScan(_summit, workspace, likelihood.Sample)
            : null;
        _ridge = new Ridge(arena, _summit, likelihood, workspace.Model.FarthestRadius);
        _rankCheck = new RankCheck(workspace, game, new LogRatioSystem(arena, workspace.Model, game));
        _prediction = new Prediction(arena, workspace.Model);
        _point = arena.Take(likelihood.Count);
        _edge = arena.Take(likelihood.Count);
    }

    // A single feature's line is cheap to scan unless the states are many, and the scan proves that its peak is the highest.
    private bool IsAlwaysScanned => _likelihood.Count == 1 && _workspace.Model.Shape.States.Length <= FewStates;

    /// <param name="counts">What the likelihood's sample was loaded from.</param>
    /// <param name="region">Where to look.</param>
    /// <param name="settings">How hard.</param>
    /// <param name="last">The scaled beta that a warm search starts from.</param>
    /// <param name="nullSpace">Empty. It receives the unidentified directions.</param>
    [MethodImpl(AggressiveOptimization)]
    public Peak Run(
        PlayCounts counts,
        in Region region,
        in FitSettings settings,
        ReadOnlySpan<double> last,
        Subspace nullSpace
    )
    {
        Climber climber = _summit.Climber;
        climber.MaxSteps = settings.MaxSteps;
        climber.Enough = settings.MostPasses > 0 ? SettledWhenTracking : 0;
        climber.MostEvaluations = settings.MostPasses > 0 ? climber.Evaluations + settings.MostPasses : long.MaxValue;
        _summit.Begin(region);
        if (settings.MostPasses > 0)
        {
            return Follow(counts, region, settings.IsWarm, last);
        }

        bool isClear = settings.IsWarm && ClimbFromLast(last) && _test.IsClear(_summit.Latest, region, counts);
        isClear =
            isClear
            || (!IsAlwaysScanned && ClimbFromRegression(counts) && _test.IsClear(_summit.Latest, region, counts));
        Status status = isClear ? Status.Ok : SearchWidely(nullSpace);
        return new(status, _summit.Best, _summit.BestValue, isClear);
    }

    /// <summary>Evaluates the last run's best point afresh.</summary>
    public Evaluation RevisitBest()
    {
        _summit.Visit(_summit.Best);
        return _summit.Latest;
    }

    // Far out, the likelihood is too flat to lead back within a few steps, so such a point is dropped for a fresh start.
    private Peak Follow(PlayCounts counts, in Region region, bool isWarm, ReadOnlySpan<double> last)
    {
        bool goesOn = isWarm && !region.IsAtEdge(last);
        bool atPeak = goesOn ? ClimbFromLast(last) : ClimbFromRegression(counts);
        bool isSettled = atPeak && double.IsFinite(_test.RelativeVariance(_summit.Latest, region));
        return new(isSettled ? Status.Ok : Status.NotConverged, _summit.Best, _summit.BestValue);
    }

    private bool ClimbFromLast(ReadOnlySpan<double> last) =>
        _summit.ClimbFrom(last, nearLatest: !_workspace.Model.Shape.Shrinks, remembers: true);

    [MethodImpl(AggressiveInlining)]
    private bool ClimbFromRegression(PlayCounts counts)
    {
        _regression.FindStart(counts, _point);
        return _summit.ClimbFrom(_point);
    }

    private Status SearchWidely(Subspace nullSpace)
    {
        _point.Span.Clear();
        double atZero = _summit.Visit(_point);
        _summit.ClimbFrom(_point, nearLatest: true);
        _bends?.Run();
        bool atEdge = _likelihood.Count == 1 ? _line.Run() : ClimbFromScatter(atZero, nullSpace);
        if (IsSilent(atZero))
        {
            _point.Span.Clear();
            _summit.Keep(_point, atZero, converged: true);
            return Settle(nullSpace) ? Status.NoSignal : Status.NotConverged;
        }

        if (!atEdge)
        {
            _summit.Polish();
        }

        Status status = _summit.IsConverged ? Status.Ok : Status.NotConverged;
        LeaveBoundIfLevel();
        if (atEdge)
        {
            return SettlePastEdge(nullSpace);
        }

        return Settle(nullSpace) ? status : Status.NotConverged;
    }

    // A limit that lies past what the solver can do from cold is reported at the edge, where it can.
    private Status SettlePastEdge(Subspace nullSpace)
    {
        Short.Copy(_summit.Best, _edge);
        Status status = _ridge.GoPastEdge();
        if (Settle(nullSpace))
        {
            return status;
        }

        _summit.Keep(_edge, _summit.BestValue, converged: true);
        return status == Status.NashLimit && Settle(nullSpace) ? status : Status.NotConverged;
    }

    // On the bound there is no finite temperature. That must not be the answer if one fits as well.
    private void LeaveBoundIfLevel()
    {
        Region region = _summit.Climber.Region;
        if (region.Sign == 0 || _summit.Best[region.Index] != 0)
        {
            return;
        }

        Short.Copy(_summit.Best, _point);
        _point[region.Index] = region.Sign;
        bool isLevel =
            _summit.Visit(_point) >= _summit.BestValue - _summit.Tie
            || _summit.ClimbOn(Surface.Level(region.Index, region.Sign), _point, nearLatest: true)
                >= _summit.BestValue - _summit.Tie;
        if (isLevel)
        {
            _summit.Keep(_summit.IsConverged);
        }
    }

    // In a vast sample a real peak may rise less than the likelihood's rounding, and only its sharpness shows it.
    private bool IsSilent(double atZero)
    {
        if (_summit.BestValue > atZero + _summit.Tie)
        {
            return false;
        }

        return !double.IsFinite(_summit.Visit(_summit.Best))
            || _test.RelativeVariance(_summit.Latest, _summit.Climber.Region) > PeakTest.SharpVariance;
    }

    // Returns whether the best point is then at the region's edge.
    private bool ClimbFromScatter(double atZero, Subspace nullSpace)
    {
        Short.Scale(-1, _summit.Best, _point);
        _summit.ClimbFrom(_point);
        var scatter = new Scatter();
        ClimbFromPairs(ref scatter, UsualPairs, Lengths);
        if (_workspace.Model.Shape.States.Length <= FewStates && (IsSilent(atZero) || !BestFits()))
        {
            ClimbFromPairs(ref scatter, FurtherPairs, Lengths + 1);
        }

        if (!Settle(nullSpace))
        {
            return false;
        }

        bool hasNullSpace = nullSpace.Dimension > 0;
        bool isLevel = !hasNullSpace && _test.RelativeVariance(_summit.Latest, default) > LevelVariance;
        return _ridge.ReachesEdge(hasNullSpace) || (isLevel && _ridge.StaysLevelToEdge());
    }

    private bool BestFits() =>
        double.IsFinite(_summit.Visit(_summit.Best))
        && _test.Fits(_summit.Latest)
        && !_test.MayHaveSharperRival(_summit.Latest);

    private void ClimbFromPairs(ref Scatter scatter, int pairs, int lengths)
    {
        for (int pair = 0; pair < pairs; pair++)
        {
            scatter.Next(-FirstLength * Math.Pow(LengthRatio, pair % lengths), _point);
            _summit.ClimbFrom(_point);
            Short.Scale(-1, _point, _point);
            _summit.ClimbFrom(_point);
        }
    }

    // Finds the null space at the best point and, where that leaves the equilibrium as it is, moves to the shortest member.
    private bool Settle(Subspace nullSpace)
    {
        nullSpace.Clear();
        double value = _summit.Visit(_summit.Best);
        bool solved =
            double.IsFinite(value)
            && _workspace.Predict(_likelihood.PointOf(_summit.Latest), _likelihood.Sample, near: null, _prediction);
        if (!solved || !_rankCheck.TryAddNullSpace(_likelihood.Sample, _prediction.Policies, _prediction, nullSpace))
        {
            return false;
        }

        _summit.Keep(_summit.IsConverged);
        if (nullSpace.Dimension > 0)
        {
            FeatureTable table = _workspace.Model.Table;
            table.FromScaled(_summit.Best, _point);
            nullSpace.RemoveFrom(_point);
            table.ToScaled(_point, _point);
            if (_summit.Climber.Region.Allows(_point) && _summit.Visit(_point) >= value - _summit.Tie)
            {
                _summit.Keep(_summit.IsConverged);
            }
        }

        return true;
    }
}
