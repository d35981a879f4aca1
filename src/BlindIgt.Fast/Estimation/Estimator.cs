using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// What <see cref="MleEstimator"/> and <see cref="NlsEstimator"/> share. An estimator owns its scratch, allocates
/// nothing once built, and serves one thread. Its properties describe the last fit, and the next one overwrites them.
/// </summary>
public abstract unsafe class Estimator
{
    private readonly double[] _beta;
    private readonly double* _scaledBeta;
    private readonly double* _values;
    private bool _predicted;
    private bool _runsAgainstWeight;

    private protected Estimator(FeatureGame game)
        : this(game, null, 0, FeatureKind.Q, markov: false) { }

    private protected Estimator(
        FeatureGame game,
        Transitions? transitions,
        double discount,
        FeatureKind features,
        bool markov = true
    )
    {
        ArgumentNullException.ThrowIfNull(game);
        if (markov)
        {
            ArgumentNullException.ThrowIfNull(transitions);
            Guard.InRange((int)features, 0, (int)FeatureKind.Reward, nameof(features));
            game.Shape.Require(transitions.Table.Shape, nameof(transitions));
            transitions.CheckDiscount(discount);
        }

        Game = game;
        Model = new Model(Arena, game, transitions, discount, features);
        Regression = new LogRatioSystem(Arena, Model);
        RankCheck = new RankCheck(Arena, Model, Regression);
        Sample = new Sample(Arena, game.Shape);
        Fitted = new Policies(game.Shape);
        NullSpace = new Subspace(game.FeatureCount);
        _beta = new double[game.FeatureCount];
        _scaledBeta = Arena.Take(game.Table.Width);
        _values = Arena.Take(game.StateCount);
    }

    /// <summary>The game that this estimator fits.</summary>
    public FeatureGame Game { get; }

    /// <summary>Theta / tau, which is what play identifies. Under a fixed weight, maximum likelihood keeps it to that weight's sign, and NLS does not.</summary>
    public ReadOnlySpan<double> Beta => _beta;

    /// <summary>
    /// An orthonormal basis of the directions of beta that the data say nothing about: features - rank vectors, one after another.
    /// </summary>
    public ReadOnlySpan<double> Unidentified => NullSpace.Basis;

    internal Arena Arena { get; } = new();
    internal Model Model { get; }
    internal LogRatioSystem Regression { get; }
    internal RankCheck RankCheck { get; }
    internal Sample Sample { get; }
    internal Policies Fitted { get; }
    internal Subspace NullSpace { get; }

    /// <summary>The tau that turns beta into the reported theta. At the Nash limit it is small, where the summary says 0.</summary>
    internal double PayoffUnit { get; private set; } = double.NaN;

    private protected Span<double> WritableBeta => _beta;

    /// <summary>Fits theta and tau to the counts.</summary>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="theta">Receives one weight for each feature.</param>
    public abstract FitSummary Fit(PlayCounts counts, Scale scale, Span<double> theta);

    /// <summary>Fits theta and tau to the counts, allocating theta.</summary>
    /// <param name="counts">The plays.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    public (FitSummary Summary, double[] Theta) Fit(PlayCounts counts, Scale scale)
    {
        double[] theta = new double[Game.FeatureCount];
        return (Fit(counts, scale, theta), theta);
    }

    /// <summary>
    /// Solves the equilibrium at the fitted theta and tau. Its values are NaN if the fit has no finite temperature.
    /// </summary>
    /// <param name="equilibrium">The estimator's own <see cref="Policies"/>, filled in.</param>
    /// <returns>Whether the solver converged.</returns>
    public bool TryPredict(out Policies equilibrium)
    {
        RequireFit();
        equilibrium = Fitted;
        if (!_predicted)
        {
            bool solved = Model.SolveAll(ScaledBeta(), Fitted);
            Rows.Scale<Vec64>(
                double.IsFinite(PayoffUnit) ? PayoffUnit : double.NaN,
                Fitted.Values,
                Fitted.Values,
                Game.StateCount
            );
            _predicted = solved;
        }

        return _predicted;
    }

    /// <summary>
    /// Finishes Algorithm 2: the one-step rewards, r = Q - gamma P V. V comes from the observed policies under NLS,
    /// as in the paper, and from the fitted ones under maximum likelihood and in states without plays.
    /// </summary>
    /// <param name="rewards">
    /// Receives <see cref="FeatureGame.PairCount"/> rewards. One that cannot be known is NaN: where the next state of a
    /// pair of actions is unknown and the features describe Q, or everywhere if the fit has no finite temperature.
    /// </param>
    /// <param name="values">Receives V for each state, or is empty.</param>
    /// <param name="q">Receives Q for each pair of actions, or is empty.</param>
    /// <returns>How many rewards cannot be known.</returns>
    public int RecoverRewards(Span<double> rewards, Span<double> values = default, Span<double> q = default)
    {
        RequireFit();
        TransitionTable table = Model.Transitions?.Table
            ?? throw new InvalidOperationException("Rewards need an estimator that was built with transitions.");
        Guard.Length(rewards.Length, Game.PairCount, nameof(rewards));
        Guard.Length(values.Length, values.IsEmpty ? 0 : Game.StateCount, nameof(values));
        Guard.Length(q.Length, q.IsEmpty ? 0 : Game.PairCount, nameof(q));
        Guard.Apart(rewards, values);
        Guard.Apart(rewards, q);
        Guard.Apart(values, q);
        bool known =
            double.IsFinite(PayoffUnit)
            && ((Model.DescribesRewards && values.IsEmpty && q.IsEmpty) || FindValues(_values));
        double unit = known ? PayoffUnit : double.NaN;
        fixed (
            double* r = rewards,
                payoffs = q
        )
        {
            Game.Table.AllPayoffs(ScaledBeta(), r);
            rewards[..q.Length].CopyTo(q);
            if (!Model.DescribesRewards || !q.IsEmpty)
            {
                Bellman.AddFuture(
                    table,
                    Model.DescribesRewards ? Model.Discount : -Model.Discount,
                    (Vec64*)_values,
                    Model.DescribesRewards ? payoffs : r,
                    1
                );
            }
        }

        int unknown = 0;
        for (int pair = 0; pair < rewards.Length; pair++)
        {
            rewards[pair] *= table.IsKnown(pair) || Model.DescribesRewards || Model.Discount == 0 ? unit : double.NaN;
            unknown += double.IsNaN(rewards[pair]) ? 1 : 0;
        }

        TensorPrimitives.Multiply(q, unit, q);
        TensorPrimitives.Multiply(new ReadOnlySpan<double>(_values, values.Length), unit, values);
        GC.KeepAlive(this);
        return unknown;
    }

    /// <summary>Another estimator of the same kind and settings, for work that must not disturb this one's last fit.</summary>
    /// <param name="transitions">Dynamics to use in place of this one's.</param>
    internal abstract Estimator Twin(Transitions? transitions = null);

    internal double* ScaledBeta()
    {
        Game.Table.ToScaled(_beta, _scaledBeta);
        if (_runsAgainstWeight)
        {
            // The nearest thing to a negative temperature is an infinite one.
            Rows.Fill<Vec64>(0, _scaledBeta, _beta.Length);
        }

        return _scaledBeta;
    }

    /// <summary>Writes V / tau for each state.</summary>
    private protected virtual bool FindValues(double* values)
    {
        bool solved = TryPredict(out Policies fitted);
        Rows.Scale<Vec64>(1 / PayoffUnit, fitted.Values, values, Game.StateCount);
        return solved;
    }

    [MethodImpl(AggressiveInlining)]
    private protected void Begin(PlayCounts counts, Scale scale, Span<double> theta)
    {
        ArgumentNullException.ThrowIfNull(counts);
        Game.Shape.Require(counts.Shape, nameof(counts));
        Guard.Length(theta.Length, _beta.Length, nameof(theta));
        scale.Check(_beta.Length);
        _predicted = _runsAgainstWeight = false;
    }

    /// <summary>Applies the scale to beta, and settles the status from <paramref name="status"/>, the rank and the signal.</summary>
    [MethodImpl(AggressiveInlining)]
    private protected FitSummary Conclude(
        Status status,
        Scale scale,
        Span<double> theta,
        int smoothedStates,
        int skippedStates
    )
    {
        Span<double> beta = _beta;
        int rank = beta.Length - NullSpace.Dimension;
        if (rank < beta.Length && status != Status.NoSignal && scale.Kind == ScaleKind.FixedWeight)
        {
            ChooseMemberWithSign(scale);
        }

        bool silent = status == Status.NoSignal || rank == 0;
        if (silent)
        {
            beta.Clear();
        }

        double temperature = PayoffUnit = scale.Split(beta, theta);
        if (double.IsInfinity(temperature))
        {
            silent = true;
            _runsAgainstWeight = scale.Lambda(beta) < 0;
        }

        return new()
        {
            Status =
                status == Status.NotConverged ? status
                : silent ? Status.NoSignal
                : status == Status.Ok && rank < beta.Length ? Status.Partial
                : status,
            Temperature =
                status == Status.NashLimit && !silent && scale.Kind != ScaleKind.Temperature ? 0 : temperature,
            Rank = rank,
            SmoothedStates = smoothedStates,
            SkippedStates = skippedStates,
        };
    }

    // If the fixed weight's own beta is unidentified, the shortest member may have the wrong sign while others have the right one.
    private void ChooseMemberWithSign(Scale scale)
    {
        double freedom = NullSpace.Projector(scale.Feature, scale.Feature);
        double length = VecMath.Norm(_beta);
        if (freedom > 1e-12 && _beta[scale.Feature] * Math.Sign(scale.Value) <= 1e-9 * length)
        {
            double shift = (Math.CopySign(length, scale.Value) - _beta[scale.Feature]) / freedom;
            for (int k = 0; k < _beta.Length; k++)
            {
                _beta[k] += shift * NullSpace.Projector(k, scale.Feature);
            }
        }
    }

    private void RequireFit()
    {
        if (double.IsNaN(PayoffUnit))
        {
            throw new InvalidOperationException("There is no fit yet: call Fit first.");
        }
    }
}
