using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// The paper's normalised least squares (Algorithms 1 and 2): regress the log-ratios of the observed frequencies on the
/// expected features. It is closed-form and the fastest, but it depends on which action comes first, and is poor when
/// some actions are rare. <see cref="MleEstimator"/> is the more accurate.
/// </summary>
public sealed unsafe class NlsEstimator : Estimator
{
    /// <summary>A fitted log-ratio below this is rounding: play is uniform, or lies wholly outside what the features explain.</summary>
    internal const double LeastSignal = 1e-13;

    private const int MaxFillRounds = 50;

    private readonly Policies _observed;
    private readonly bool[] _used;
    private readonly double[] _previous;
    private double _pseudoCount = 0.5;
    private int _smoothed;
    private int _skipped;

    /// <summary>Sets aside scratch for a matrix game, or for states that share theta and tau and do not lead to each other.</summary>
    /// <param name="game">The features.</param>
    public NlsEstimator(FeatureGame game)
        : base(game) => (_observed, _used, _previous) = Prepare();

    /// <summary>Sets aside scratch for a Markov game.</summary>
    /// <param name="game">The features.</param>
    /// <param name="transitions">The dynamics, known or estimated.</param>
    /// <param name="discount">Gamma, from 0 to 1. It may be 1 if an episode can end from every state.</param>
    /// <param name="features">Whether the features describe Q or the one-step reward.</param>
    public NlsEstimator(
        FeatureGame game,
        Transitions transitions,
        double discount,
        FeatureKind features = FeatureKind.Q
    )
        : base(game, transitions, discount, features) => (_observed, _used, _previous) = Prepare();

    /// <summary>
    /// Added to each of a player's counts in a state where one of them is zero, since zero has no logarithm: 0.5 unless set.
    /// Without zero counts it is not used, and the estimator is exactly the paper's.
    /// </summary>
    public double PseudoCount
    {
        get => _pseudoCount;
        set
        {
            Guard.Positive(value, nameof(PseudoCount));
            _pseudoCount = value;
        }
    }

    /// <summary>The frequencies that the last fit used.</summary>
    internal Policies Observed => _observed;

    /// <inheritdoc/>
    [MethodImpl(AggressiveOptimization)]
    public override FitSummary Fit(PlayCounts counts, Scale scale, Span<double> theta)
    {
        Begin(counts, scale, theta);
        Status status = Simd.Lanes switch
        {
            8 => FindBeta<Vec512>(counts),
            4 => FindBeta<Vec256>(counts),
            2 => FindBeta<Vec128>(counts),
            _ => FindBeta<Vec64>(counts),
        };
        return Conclude(status, scale, theta, _smoothed, _skipped);
    }

    internal override Estimator Twin(Transitions? transitions = null)
    {
        if (Model.Transitions is null)
        {
            return new NlsEstimator(Game) { PseudoCount = PseudoCount };
        }

        return new NlsEstimator(Game, transitions ?? Model.Transitions, Model.Discount, Model.Kind)
        {
            PseudoCount = PseudoCount,
        };
    }

    private protected override bool FindValues(double* values) =>
        Simd.Lanes switch
        {
            8 => ObservedValues<Vec512>(values),
            4 => ObservedValues<Vec256>(values),
            2 => ObservedValues<Vec128>(values),
            _ => ObservedValues<Vec64>(values),
        };

    private (Policies, bool[], double[]) Prepare() =>
        (new Policies(Game.Shape), new bool[Game.StateCount], new double[Game.FeatureCount]);

    [MethodImpl(AggressiveOptimization)]
    private Status FindBeta<V>(PlayCounts counts)
        where V : unmanaged, IVec<V>
    {
        ReadFrequencies<V>(counts);
        bool solved = true;
        if (Model.DescribesRewards)
        {
            solved = SolveForRewards<V>();
        }
        else
        {
            SolveSystem<V>();
        }

        NullSpace.CopyFrom(Regression.NullSpace);
        bool hasSignal = Regression.SquaredSignal > LeastSignal * LeastSignal * Regression.Triangle.RowCount;
        if (_skipped > 0 || !RankCheck.IsKnownUnbalanced)
        {
            solved &= JudgeRankAtEquilibrium<V>(counts);
        }

        if (!solved)
        {
            return Status.NotConverged;
        }

        if (hasSignal)
        {
            return Status.Ok;
        }

        return Status.NoSignal;
    }

    [MethodImpl(AggressiveInlining)]
    private void ReadFrequencies<V>(PlayCounts counts)
        where V : unmanaged, IVec<V>
    {
        StateLayout[] states = Model.Shape.States;
        double pseudoCount = _pseudoCount * counts.InverseUnit;
        _smoothed = _skipped = 0;
        for (int s = 0; s < states.Length; s++)
        {
            ref readonly StateLayout state = ref states[s];
            double* own = counts.Of(s, state.Slot);
            double* frequencies = _observed.Probabilities + state.Slot;
            double* logs = _observed.Logs + state.Slot;
            nint columnSlot = Simd.Pad(state.Rows);
            bool smoothed = false;
            bool used = _used[s] =
                Frequencies.FromCounts<V>(own, state.Rows, pseudoCount, frequencies, logs, ref smoothed)
                && Frequencies.FromCounts<V>(
                    own + columnSlot,
                    state.Columns,
                    pseudoCount,
                    frequencies + columnSlot,
                    logs + columnSlot,
                    ref smoothed
                );
            _skipped += used ? 0 : 1;
            _smoothed += used && smoothed ? 1 : 0;
        }

        GC.KeepAlive(counts);
    }

    [MethodImpl(AggressiveInlining)]
    private void SolveSystem<V>()
        where V : unmanaged, IVec<V>
    {
        Regression.Begin();
        StateLayout[] states = Model.Shape.States;
        for (int s = 0; s < states.Length; s++)
        {
            if (_used[s])
            {
                Regression.Add<V>(states[s], _observed.Probabilities + states[s].Slot, _observed.Logs + states[s].Slot);
            }
        }

        Regression.Solve<V>(Model.Noise, WritableBeta);
    }

    // V needs a policy in every state. One without plays gets the equilibrium of its own Q, which depends on beta, so
    // the two are settled in turns. A policy's error reaches V only squared, so few rounds are needed.
    private bool SolveForRewards<V>()
        where V : unmanaged, IVec<V>
    {
        for (int s = 0; s < _used.Length; s++)
        {
            if (!_used[s])
            {
                _observed.MakeUniform(s);
            }
        }

        for (int round = 0; round < MaxFillRounds; round++)
        {
            if (!Model.Linearise<V>(_observed))
            {
                break;
            }

            SolveSystem<V>();
            TensorPrimitives.Subtract(_previous, Beta, _previous);
            if (_skipped == 0 || (round > 0 && VecMath.Norm(_previous) <= 1e-11 * VecMath.Norm(Beta)))
            {
                return true;
            }

            Beta.CopyTo(_previous);
            for (int s = 0; s < _used.Length; s++)
            {
                if (!_used[s])
                {
                    Model.LoadLinearised<V>(s, ScaledBeta());
                    Model.Engine.Solve<V>(
                        _observed.Logs + Game.Shape.States[s].Slot,
                        _observed.Probabilities + Game.Shape.States[s].Slot,
                        warm: false
                    );
                }
            }
        }

        return false;
    }

    // Only a game with a balanced direction pays for an equilibrium here.
    private bool JudgeRankAtEquilibrium<V>(PlayCounts counts)
        where V : unmanaged, IVec<V>
    {
        Sample.Load<V>(counts, bothPlayersOnly: true);
        int known = NullSpace.Dimension;
        if (!RankCheck.FindBalanced<V>(Sample) || RankCheck.BalancedCount <= known)
        {
            return true;
        }

        if (!Model.SolveAll(ScaledBeta(), Fitted) || !Model.Linearise<V>(Fitted))
        {
            return false;
        }

        RankCheck.AddNullSpace<V>(Sample, Fitted, derivatives: null, NullSpace);
        RankCheck.AddWeakDirections<V>(Sample, Fitted, NullSpace);
        return true;
    }

    private bool ObservedValues<V>(double* values)
        where V : unmanaged, IVec<V>
    {
        double* beta = ScaledBeta();
        if (Model.DescribesRewards)
        {
            return Model.Evaluate<V>(beta, _observed, values);
        }

        bool solved = true;
        for (int s = 0; s < _used.Length; s++)
        {
            double* logs = _observed.Logs + Game.Shape.States[s].Slot;
            double* probabilities = _observed.Probabilities + Game.Shape.States[s].Slot;
            Model.Load<V>(s, beta);
            if (_used[s])
            {
                Model.Engine.Game.Respond<V>(probabilities, 1);
            }
            else
            {
                solved &= Model.Engine.Solve<V>(logs, probabilities, warm: false);
            }

            values[s] = Model.Value<V>(s, beta, logs, probabilities);
        }

        return solved;
    }
}
