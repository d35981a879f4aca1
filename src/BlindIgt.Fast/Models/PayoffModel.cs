namespace BlindIgt.Fast;

/// <summary>Features of Q: each state's game is features . beta, whatever happens in the others. Transitions serve only to recover rewards.</summary>
internal class PayoffModel(FeatureGame game, Transitions? transitions, double discount, Anchor anchor)
    : Model(game, transitions, discount, anchor)
{
    public override FeatureKind Kind => FeatureKind.Q;

    // A scaled feature's range is below 2, so this keeps range / tau to 1e6.
    public override double Radius => 5e5 / Math.Sqrt(Count);

    public override bool LinksStates => false;

    public override int Width => Simd.Pad(Parameters);

    public override ModelWorkspace CreateWorkspace(Arena arena) => new PayoffWorkspace(arena, this);

    public override LinearGame CreateLinearGame(Arena arena) => new(this);

    public override void ToQ(ReadOnlySpan<double> values, Span<double> pairs)
    {
        // The features describe Q already.
    }

    public override void ToRewards(ReadOnlySpan<double> values, Span<double> pairs)
    {
        if (Transitions is null || Discount == 0)
        {
            return;
        }

        Bellman.AddFuture(Transitions.Table, -Discount, values, pairs);
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            pairs[pair] = Transitions.Table.IsKnown(pair) ? pairs[pair] : double.NaN;
        }
    }

    protected override Model Create(FeatureGame otherGame, Transitions? otherTransitions, Anchor otherAnchor) =>
        new PayoffModel(otherGame, otherTransitions, Discount, otherAnchor);
}

/// <summary>Solves and differentiates a <see cref="PayoffModel"/>, a state at a time.</summary>
internal sealed unsafe class PayoffWorkspace(Arena arena, Model model) : ZeroSumWorkspace(arena, model)
{
    // Added to each count for a start only, where a zero count must have a logarithm.
    private const double StartPseudoCount = 0.5;

    private readonly LinearGame _features = model.CreateLinearGame(arena);
    private readonly Block _beta = arena.Take(model.Width);

    public override bool Linearise(Policies policies, LinearGame game) => true;

    public override bool Solve(ReadOnlySpan<double> beta, Policies equilibrium) =>
        Value(beta, equilibrium, equilibrium.Values, solve: true);

    public override bool Evaluate(ReadOnlySpan<double> beta, Policies policies, in Block values) =>
        Value(beta, policies, values, solve: false);

    [MethodImpl(AggressiveOptimization)]
    public override bool Predict(ReadOnlySpan<double> beta, Sample sample, Prediction? near, Prediction result)
    {
        for (int s = 0; s < Model.Shape.States.Length; s++)
        {
            if (sample.IsSeen(s) && !PredictState(s, beta, sample, near, result))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Fills a prediction in for one state.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool PredictState(int s, ReadOnlySpan<double> beta, Sample sample, Prediction? near, Prediction result)
    {
        Short.Copy(beta, result.Beta);
        if (Model.IsTilted)
        {
            Short.Copy(beta[..Model.Count], _beta);
            result.Policies.Tilt = Model.TiltAt(beta);
        }

        return Simd.Lanes switch
        {
            8 => PredictState<Vec512>(s, sample, near, result),
            4 => PredictState<Vec256>(s, sample, near, result),
            2 => PredictState<Vec128>(s, sample, near, result),
            _ => PredictState<Vec64>(s, sample, near, result),
        };
    }

    [MethodImpl(AggressiveOptimization)]
    private bool PredictState<V>(int s, Sample sample, Prediction? near, Prediction result)
        where V : unmanaged, IVec<V>
    {
        ref readonly StateLayout state = ref Model.Shape.States[s];
        double* logs = result.Policies.Logs + state.Slot;
        if (near is not null)
        {
            Extrapolate<V>(state, near, result);
        }
        else
        {
            StartFromPlays<V>(s, sample, logs);
        }

        double* weights = Model.IsTilted ? (double*)_beta : result.Beta;

        // The level is left out, since a large one would cost digits and changes no strategy.
        Contraction.Weigh<V>(_features.Of(state), weights, _beta.Length, 0, Stage);
        Engine.Game.Load<V>(Stage, state, 1, result.Policies.Tilt);
        bool isNear = near is not null || Engine.Game.Range <= LogitIteration.MostRange;
        if (!Engine.SolveAndFactor<V>(logs, result.Policies.Probabilities + state.Slot, isNear))
        {
            return false;
        }

        Differentiate<V>(_features, state, result);
        return true;
    }

    // Wherever the model fits, the observed frequencies are near its equilibrium.
    [MethodImpl(AggressiveInlining)]
    private void StartFromPlays<V>(int s, Sample sample, double* logs)
        where V : unmanaged, IVec<V>
    {
        ref readonly StateLayout state = ref Model.Shape.States[s];
        for (int player = 0; player < 2; player++)
        {
            double* counts = sample.Counts + state.SlotOf(player);
            V inverse = 1 / (sample.Total(s, player) + StartPseudoCount);
            for (nint a = 0; a < state.ActionsOf(player); a += V.Count, logs += V.Count)
            {
                V log = VecMath.Log((V.Load(counts + a) + StartPseudoCount) * inverse);
                V.Select(VecMath.FirstLanes<V>(state.ActionsOf(player) - a), log, Softmax.Padding).Store(logs);
            }
        }
    }

    private bool Value(ReadOnlySpan<double> beta, Policies policies, in Block values, bool solve)
    {
        Short.Copy(beta[..Model.Count], _beta);
        policies.Tilt = Model.TiltAt(beta);
        return Simd.Lanes switch
        {
            8 => Value<Vec512>(policies, values, solve),
            4 => Value<Vec256>(policies, values, solve),
            2 => Value<Vec128>(policies, values, solve),
            _ => Value<Vec64>(policies, values, solve),
        };
    }

    [MethodImpl(AggressiveOptimization)]
    private bool Value<V>(Policies policies, in Block values, bool solve)
        where V : unmanaged, IVec<V>
    {
        bool solved = true;
        for (int s = 0; s < values.Length; s++)
        {
            StateLayout state = Model.Shape.States[s];
            double* logs = policies.Logs + state.Slot;
            double* probabilities = policies.Probabilities + state.Slot;
            Contraction.Weigh<V>(_features.Of(state), _beta, _beta.Length, 0, Stage);
            if (solve)
            {
                solved &= SolveStage<V>(state, policies, warm: false);
            }
            else
            {
                Engine.Game.Load<V>(Stage, state, 1, policies.Tilt);
                Engine.Game.Respond<V>(probabilities, 1);
            }

            values[s] = Engine.Game.Value<V>(logs, probabilities) + Engine.Game.Centre + Model.Table.Level(s, _beta);
        }

        return solved;
    }
}
