namespace BlindIgt.Fast;

/// <summary>
/// Maps scaled beta to each state's game, Q / tau. With features of Q that is features . beta. With features of the
/// reward it goes through the Markov equilibrium, and under fixed policies it is affine in beta: see <see cref="Linearise{V}"/>.
/// </summary>
internal sealed unsafe class Model
{
    // The sparse solve leaves errors of about this share of a feature's discounted sum.
    private const double SolveNoise = 1e-12;

    private readonly Bellman? _bellman;
    private readonly GameSolver? _forward;
    private readonly double* _payoffs;
    private readonly double* _effective;
    private readonly double* _flows;
    private readonly double* _values;
    private readonly double* _rowMeans;
    private readonly int _effectiveStride;

    public Model(Arena arena, FeatureGame game, Transitions? transitions, double discount, FeatureKind kind)
    {
        Shape = game.Shape;
        Table = game.Table;
        Transitions = transitions;
        Discount = discount;
        Engine = new QreEngine(arena, Shape);
        _payoffs = arena.Take(Shape.MostPairs);
        if (transitions is not null && kind == FeatureKind.Reward)
        {
            _effectiveStride = Simd.Pad(Table.Count + 1);
            _effective = arena.Take((long)Shape.PairCount * _effectiveStride);
            _flows = arena.Take((long)Shape.States.Length * Simd.Lanes);
            _values = arena.Take((long)Shape.States.Length * Simd.Lanes);
            _rowMeans = arena.Take((long)Shape.MostSlots * Simd.Lanes);
            _bellman = new Bellman(arena, transitions, discount, Simd.Lanes);
            _forward = new GameSolver(game, transitions, discount);
        }
    }

    public GameShape Shape { get; }
    public FeatureTable Table { get; }
    public Transitions? Transitions { get; }
    public double Discount { get; }
    public QreEngine Engine { get; }
    public bool DescribesRewards => _forward is not null;
    public FeatureKind Kind => DescribesRewards ? FeatureKind.Reward : FeatureKind.Q;

    /// <summary>The rounding in an entry of <see cref="Features"/>.</summary>
    public double Noise => Table.Noise + (DescribesRewards ? SolveNoise * FeatureSize : 0);

    /// <summary>The largest discounted sum of a scaled feature, and at least 1.</summary>
    public double FeatureSize { get; private set; } = 1;

    /// <summary>The derivative of a state's Q / tau in scaled beta. For rewards, the constant term follows the features.</summary>
    [MethodImpl(AggressiveInlining)]
    public Tensor Features(in StateLayout state)
    {
        if (DescribesRewards)
        {
            return new(
                _effective + ((long)state.FirstPair * _effectiveStride),
                state.Rows,
                state.Columns,
                _effectiveStride,
                Table.Streams
            );
        }

        return Table.Of(state);
    }

    /// <summary>Loads a state's game into the engine. For rewards, <see cref="SolveAll{V}"/> must have run at this beta.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Load<V>(int s, double* beta)
        where V : unmanaged, IVec<V>
    {
        ref readonly StateLayout state = ref Shape.States[s];
        if (_forward is null)
        {
            // The level is left out, since a large one would cost digits and changes no strategy.
            Contraction.Weigh<V>(Table.Of(state), beta, Table.Width, 0, _payoffs);
        }

        Engine.Game.Load<V>(
            _forward is null ? _payoffs : _forward.Payoffs + state.FirstPair,
            state.Rows,
            state.Columns,
            1
        );
    }

    /// <summary>Solves every state from cold, leaving values in units of tau.</summary>
    public bool SolveAll(double* beta, Policies policies) =>
        Simd.Lanes switch
        {
            8 => SolveAll<Vec512>(beta, policies, warm: false),
            4 => SolveAll<Vec256>(beta, policies, warm: false),
            2 => SolveAll<Vec128>(beta, policies, warm: false),
            _ => SolveAll<Vec64>(beta, policies, warm: false),
        };

    public bool SolveAll<V>(double* beta, Policies policies, bool warm)
        where V : unmanaged, IVec<V>
    {
        bool solved = true;
        if (_forward is not null)
        {
            Table.AllPayoffs(beta, _forward.Rewards);
            if (warm)
            {
                _forward.Policies.CopyFrom(policies);
            }

            solved = _forward.Solve(1, warm) || (warm && _forward.Solve(1, warm: false));
            policies.CopyFrom(_forward.Policies);
            return solved;
        }

        for (int s = 0; s < Shape.States.Length; s++)
        {
            double* logs = policies.Logs + Shape.States[s].Slot;
            double* probabilities = policies.Probabilities + Shape.States[s].Slot;
            Load<V>(s, beta);
            solved &= Engine.Solve<V>(logs, probabilities, warm);
            policies.Values[s] = Value<V>(s, beta, logs, probabilities);
        }

        return solved;
    }

    /// <summary>V / tau of the loaded state under these strategies, for features of Q. The engine's responses must be fresh.</summary>
    public double Value<V>(int s, double* beta, double* logs, double* probabilities)
        where V : unmanaged, IVec<V> =>
        Engine.Game.Value<V>(logs, probabilities)
        + Engine.Game.Centre
        + Rows.Dot<V>(Table.Offsets + ((long)s * Table.Width), beta, Table.Width);

    public bool Linearise(Policies policies) =>
        Simd.Lanes switch
        {
            8 => Linearise<Vec512>(policies),
            4 => Linearise<Vec256>(policies),
            2 => Linearise<Vec128>(policies),
            _ => Linearise<Vec64>(policies),
        };

    /// <summary>
    /// For rewards: under fixed policies V / tau = inv(I - gamma P) (mean features . beta + entropy lead), so Q / tau is
    /// affine in beta, and this fills <see cref="Features"/> with its coefficients. At an equilibrium they are also its
    /// derivative, because neither player gains from a small change of policy.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Linearise<V>(Policies policies)
        where V : unmanaged, IVec<V>
    {
        if (_bellman is null)
        {
            return true;
        }

        _bellman.Refresh();
        _bellman.SetPolicies(policies);
        bool solved = true;
        FeatureSize = 1;
        for (nint k = 0; k < _effectiveStride; k += V.Count)
        {
            V isFeature = VecMath.FirstLanes<V>(Table.Count - k);
            V isConstant = V.Equal(V.Indices, (double)(Table.Count - k));
            V size = default;
            for (int s = 0; s < Shape.States.Length; s++)
            {
                StateLayout state = Shape.States[s];
                V offset = V.Load(Table.Offsets + ((long)s * Table.Width) + k);
                Table.Of(state).PrefetchNext();
                Features(state).PrefetchNext();
                double* from = Table.Of(state).Values + k;
                double* to = Features(state).Values + k;
                for (nint a = 0; a < state.Rows; a++)
                {
                    for (nint b = 0; b < state.Columns; b++, from += Table.CellStride)
                    {
                        ((V.Load(from) + offset) & isFeature).Store(to + (b * _effectiveStride));
                    }

                    ((V*)_rowMeans)[a] = Rows.Mix<V>(
                        policies.Probabilities + state.ColumnSlot,
                        state.Columns,
                        to,
                        _effectiveStride
                    );
                    to += state.Columns * _effectiveStride;
                }

                ((V*)_flows)[s] = V.Select(
                    isConstant,
                    policies.EntropyLead<V>(state),
                    Rows.Mix<V>(policies.Probabilities + state.Slot, state.Rows, _rowMeans, V.Count)
                );
            }

            solved &= _bellman.Accumulate((V*)_flows, (V*)_values, 0);
            _bellman.AddFuture((V*)_values, _effective + k, _effectiveStride);
            for (int s = 0; s < Shape.States.Length; s++)
            {
                size = V.Max(size, V.Abs(((V*)_values)[s]) & isFeature);
            }

            FeatureSize = Math.Max(FeatureSize, V.Largest(size));
            CentreAndDropNoise(k, size * SolveNoise);
        }

        return solved;
    }

    /// <summary>Loads a state's game as <see cref="Features"/> gives it.</summary>
    public void LoadLinearised<V>(int s, double* beta)
        where V : unmanaged, IVec<V>
    {
        StateLayout state = Shape.States[s];
        Tensor features = Features(state);
        Contraction.Weigh<V>(features, beta, Table.Width, 0, _payoffs);
        for (long pair = 0; DescribesRewards && pair < state.Pairs; pair++)
        {
            _payoffs[pair] += features.Values[(pair * _effectiveStride) + Table.Count];
        }

        Engine.Game.Load<V>(_payoffs, state.Rows, state.Columns, 1);
    }

    /// <summary>For rewards: V / tau under fixed policies.</summary>
    public bool Evaluate<V>(double* beta, Policies policies, double* values)
        where V : unmanaged, IVec<V>
    {
        for (int s = 0; s < Shape.States.Length; s++)
        {
            StateLayout state = Shape.States[s];
            Table.Payoffs<V>(s, beta, _payoffs);
            _flows[s] = policies.EntropyLead<V>(state);
            for (long a = 0; a < state.Rows; a++)
            {
                _flows[s] +=
                    policies.Probabilities[state.Slot + a]
                    * Rows.Dot<Vec64>(
                        _payoffs + (a * state.Columns),
                        policies.Probabilities + state.ColumnSlot,
                        state.Columns
                    );
            }
        }

        _bellman!.Refresh();
        _bellman.SetPolicies(policies);
        return _bellman.Accumulate((Vec64*)_flows, (Vec64*)values, 0);
    }

    // A reward that is the same everywhere adds the same to every Q, and must come out as 0, not as the solver's rounding.
    private void CentreAndDropNoise<V>(nint k, V noise)
        where V : unmanaged, IVec<V>
    {
        V range = default;
        foreach (StateLayout state in Shape.States)
        {
            Features(state).PrefetchNext();
            double* cell = Features(state).Values + k;
            V first = V.Load(cell);
            for (int pair = 0; pair < state.Pairs; pair++, cell += _effectiveStride)
            {
                V centred = V.Load(cell) - first;
                centred.Store(cell);
                range = V.Max(range, V.Abs(centred));
            }
        }

        V drop = V.Less(range, noise);
        for (long pair = 0; V.Bits(drop) != 0 && pair < Shape.PairCount; pair++)
        {
            double* cell = _effective + (pair * _effectiveStride) + k;
            V.Select(drop, default, V.Load(cell)).Store(cell);
        }
    }
}
