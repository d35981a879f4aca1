namespace BlindIgt.Fast;

/// <summary>
/// Maximum likelihood over the full equilibrium: the estimator to use unless a microsecond matters. Zero counts need no
/// smoothing, a state where only one player was seen still counts, and the order of the actions changes nothing.
/// </summary>
public sealed unsafe class MleEstimator : Estimator
{
    private readonly Likelihood _likelihood;
    private readonly PeakSearch _search;
    private bool _canRefit;

    /// <summary>Sets aside scratch for a matrix game, or for states that share theta and tau and do not lead to each other.</summary>
    /// <param name="game">The features.</param>
    public MleEstimator(FeatureGame game)
        : base(game) => (_likelihood, _search) = Prepare();

    /// <summary>Sets aside scratch for a Markov game.</summary>
    /// <param name="game">The features.</param>
    /// <param name="transitions">The dynamics, known or estimated.</param>
    /// <param name="discount">Gamma, from 0 to 1. It may be 1 if an episode can end from every state.</param>
    /// <param name="features">Whether the features describe Q or the one-step reward.</param>
    public MleEstimator(
        FeatureGame game,
        Transitions transitions,
        double discount,
        FeatureKind features = FeatureKind.Q
    )
        : base(game, transitions, discount, features) => (_likelihood, _search) = Prepare();

    /// <summary>The last fit's sum of count x log probability over both players.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The steps after which a climb gives up, so that a fit may end <see cref="Status.NotConverged"/>: 200 unless set.</summary>
    public int MaxIterations
    {
        get => _search.Climber.MaxSteps;
        set
        {
            Guard.InRange(value, 1, int.MaxValue, nameof(MaxIterations));
            _search.Climber.MaxSteps = value;
        }
    }

    /// <inheritdoc/>
    public override FitSummary Fit(PlayCounts counts, Scale scale, Span<double> theta) =>
        Fit(counts, scale, theta, warm: false);

    /// <summary>
    /// Fits again after the counts have changed a little, climbing from the last fit. If that peak is no longer sharp,
    /// or the model no longer fits, it searches as <see cref="Fit(PlayCounts, Scale, Span{double})"/> does.
    /// </summary>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="theta">Receives one weight for each feature.</param>
    public FitSummary Refit(PlayCounts counts, Scale scale, Span<double> theta) => Fit(counts, scale, theta, _canRefit);

    internal Likelihood Likelihood => _likelihood;

    internal PeakSearch Search => _search;

    /// <summary>A maximum-likelihood estimator of the same model as another estimator's.</summary>
    internal static MleEstimator Like(Estimator other, Transitions? transitions = null)
    {
        if (other.Model.Transitions is null)
        {
            return new MleEstimator(other.Game);
        }

        return new MleEstimator(
            other.Game,
            transitions ?? other.Model.Transitions,
            other.Model.Discount,
            other.Model.Kind
        );
    }

    internal override Estimator Twin(Transitions? transitions = null)
    {
        MleEstimator twin = Like(this, transitions);
        twin.MaxIterations = MaxIterations;
        return twin;
    }

    private (Likelihood, PeakSearch) Prepare()
    {
        var likelihood = new Likelihood(Arena, Model, Regression, Sample);
        return (likelihood, new PeakSearch(this, likelihood));
    }

    [MethodImpl(AggressiveOptimization)]
    private FitSummary Fit(PlayCounts counts, Scale scale, Span<double> theta, bool warm)
    {
        Begin(counts, scale, theta);
        Status status = Simd.Lanes switch
        {
            8 => FindBeta<Vec512>(counts, scale, warm),
            4 => FindBeta<Vec256>(counts, scale, warm),
            2 => FindBeta<Vec128>(counts, scale, warm),
            _ => FindBeta<Vec64>(counts, scale, warm),
        };
        FitSummary summary = Conclude(status, scale, theta, smoothedStates: 0, Sample.SkippedStates);
        _canRefit = summary.Status == Status.Ok;
        return summary;
    }

    [MethodImpl(AggressiveOptimization)]
    private Status FindBeta<V>(PlayCounts counts, Scale scale, bool warm)
        where V : unmanaged, IVec<V>
    {
        Sample.Load<V>(counts, bothPlayersOnly: false);
        Status status = _search.Run<V>(scale, warm);
        Game.Table.FromScaled(_search.Best, WritableBeta);
        LogLikelihood = _search.BestValue;
        if (
            status == Status.NashLimit
            && scale.Kind == ScaleKind.FixedWeight
            && Math.Abs(_search.Best[scale.Feature]) < 1e-4 * _search.Climber.Radius
        )
        {
            // Other weights run off to infinity while the temperature stays put: the data bound them on one side only.
            NullSpace.Add(Beta, leastShare: 1e-6);
            status = Status.Ok;
        }

        if (status != Status.NotConverged && RankCheck.FindBalanced<V>(Sample))
        {
            RankCheck.AddWeakDirections<V>(Sample, _likelihood.Equilibrium, NullSpace);
        }

        return status;
    }
}
