namespace BlindIgt.Fast;

/// <summary>
/// The log-likelihood of a sample over the full equilibrium, with its gradient and Fisher information. The derivatives
/// of the log-probabilities come from the implicit function theorem, through the <see cref="QreJacobian"/>.
/// </summary>
internal sealed unsafe class Likelihood : Objective
{
    private readonly Model _model;
    private readonly Sample _sample;
    private readonly double* _move;
    private readonly double* _weighted;
    private readonly double* _residuals;
    private readonly double* _information;
    private readonly double* _score;
    private readonly nint _count;
    private readonly nint _width;
    private readonly nint _rowWidth;
    private Evaluation _accepted;
    private Evaluation _trial;
    private bool _canPredict;

    public Likelihood(Arena arena, Model model, LogRatioSystem system, Sample sample)
    {
        _model = model;
        _sample = sample;
        _count = model.Table.Count;
        _width = model.Table.Width;
        _rowWidth = system.Width;
        _accepted = new Evaluation(arena, model.Shape, system.Width);
        _trial = new Evaluation(arena, model.Shape, system.Width);
        _move = arena.Take(_rowWidth);
        _score = arena.Take(_rowWidth);
        _information = arena.Take(_count * _rowWidth);
        _weighted = arena.Take(model.Shape.MostSlots * _rowWidth);
        _residuals = arena.Take(model.Shape.MostSlots);
    }

    public override double Weight => _sample.Size;

    /// <summary>The equilibrium at the accepted point, in the states that have plays.</summary>
    public Policies Equilibrium => _accepted.Policies;

    /// <summary>The derivatives of its log-probabilities in scaled beta, a row for each slot.</summary>
    public double* Derivatives => _accepted.Derivatives;

    /// <summary>Makes the next evaluation start cold, so that it does not depend on earlier ones.</summary>
    public void Forget() => _canPredict = false;

    public override void Accept()
    {
        (_accepted, _trial) = (_trial, _accepted);
        _canPredict = true;
    }

    public override double Evaluate(double* point, double* gradient, double* curvature) =>
        Simd.Lanes switch
        {
            8 => Evaluate<Vec512>(point, gradient, curvature),
            4 => Evaluate<Vec256>(point, gradient, curvature),
            2 => Evaluate<Vec128>(point, gradient, curvature),
            _ => Evaluate<Vec64>(point, gradient, curvature),
        };

    /// <summary>
    /// The gradient and information of a regression of the log-frequencies on the expected features, weighted by the
    /// counts, at beta = 0. Its solution is a start that needs no smoothing and has no reference action.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Regress<V>(double* gradient, double* curvature)
        where V : unmanaged, IVec<V>
    {
        Policies observed = _trial.Policies;
        for (int i = 0; i < 2 * _model.Shape.States.Length; i++)
        {
            StateLayout state = _model.Shape.States[i / 2];
            int slot = state.SlotOf(i % 2);
            bool smoothed = false;
            if (
                !Frequencies.FromCounts<V>(
                    _sample.Counts + slot,
                    state.ActionsOf(i % 2),
                    0,
                    observed.Probabilities + slot,
                    observed.Logs + slot,
                    ref smoothed
                )
            )
            {
                Policies.MakeUniform(state.ActionsOf(i % 2), observed.Probabilities + slot, observed.Logs + slot);
            }
        }

        ClearSums<V>();
        bool linearised = _model.Linearise<V>(observed);
        for (int s = 0; linearised && s < _model.Shape.States.Length; s++)
        {
            StateLayout state = _model.Shape.States[s];
            if (_sample.BothSeen(s))
            {
                double* rows = _trial.Derivatives + (state.Slot * _rowWidth);
                double* frequencies = observed.Probabilities + state.Slot;
                Pushes<V>(state, frequencies, rows);
                for (int player = 0; player < 2; player++)
                {
                    nint slot = state.SlotOf(player);
                    nint actions = state.ActionsOf(player);
                    double* own = _trial.Derivatives + (slot * _rowWidth);
                    Rows.Centre<V>(observed.Probabilities + slot, actions, own, _rowWidth);
                    for (nint a = 0; a < actions; a++)
                    {
                        _residuals[a] =
                            _sample.Counts[slot + a]
                            * (observed.Logs[slot + a] - (_model.DescribesRewards ? own[(a * _rowWidth) + _count] : 0));
                    }

                    AddSums<V>(own, actions, _sample.Counts + slot, 1);
                }
            }
        }

        WriteSums<V>(gradient, curvature);
    }

    [MethodImpl(AggressiveOptimization)]
    private double Evaluate<V>(double* point, double* gradient, double* curvature)
        where V : unmanaged, IVec<V>
    {
        Policies policies = _trial.Policies;
        QreEngine engine = _model.Engine;
        Rows.Copy<V>(point, _trial.Point, _width);
        Predict<V>();
        if (
            _model.DescribesRewards
            && !(_model.SolveAll<V>(point, policies, _canPredict) && _model.Linearise<V>(policies))
        )
        {
            return double.NegativeInfinity;
        }

        ClearSums<V>();
        double value = 0;
        for (int s = 0; s < _model.Shape.States.Length; s++)
        {
            StateLayout state = _model.Shape.States[s];
            double* logs = policies.Logs + state.Slot;
            double* probabilities = policies.Probabilities + state.Slot;
            double* rows = _trial.Derivatives + (state.Slot * _rowWidth);
            if (!_sample.IsSeen(s))
            {
                Rows.Fill<V>(0, rows, state.SlotCount * _rowWidth);
                continue;
            }

            _model.Load<V>(s, point);
            if (_model.DescribesRewards)
            {
                engine.Game.Respond<V>(probabilities, 1);
            }
            else if (!engine.Solve<V>(logs, probabilities, _canPredict))
            {
                return double.NegativeInfinity;
            }

            value += Rows.Dot<V>(_sample.Counts + state.Slot, logs, state.SlotCount);
            engine.Jacobian.Factor<V>(engine.Game, probabilities, 1);
            Pushes<V>(state, probabilities, rows);
            engine.Jacobian.Solve<V>(rows, _rowWidth);
            for (int player = 0; player < 2; player++)
            {
                nint slot = state.SlotOf(player);
                nint actions = state.ActionsOf(player);
                double total = _sample.Total(s, player);
                for (nint a = 0; a < actions; a += V.Count)
                {
                    V.MulSub(V.Load(policies.Probabilities + slot + a), total, V.Load(_sample.Counts + slot + a))
                        .Store(_residuals + a);
                }

                AddSums<V>(_trial.Derivatives + (slot * _rowWidth), actions, policies.Probabilities + slot, total);
            }
        }

        WriteSums<V>(gradient, curvature);
        return value;
    }

    // Starts the trial's strategies from the accepted ones, moved along their derivatives.
    [MethodImpl(AggressiveOptimization)]
    private void Predict<V>()
        where V : unmanaged, IVec<V>
    {
        if (!_canPredict)
        {
            return;
        }

        Rows.Copy<V>(_trial.Point, _move, _width);
        Rows.AddScaled<V>(-1, _accepted.Point, _move, _width);
        Contraction.Weigh<V>(
            new Tensor(_accepted.Derivatives, _model.Shape.SlotCount, 1, (int)_rowWidth),
            _move,
            _width,
            0,
            _trial.Policies.Logs
        );
        Rows.AddScaled<V>(1, _accepted.Policies.Logs, _trial.Policies.Logs, _model.Shape.SlotCount);
        Rows.Copy<V>(_accepted.Policies.Values, _trial.Policies.Values, _model.Shape.States.Length);
    }

    // How each feature pushes each action's gain: its mean over the other's strategy, negated for the column player.
    [MethodImpl(AggressiveInlining)]
    private void Pushes<V>(in StateLayout state, double* probabilities, double* rows)
        where V : unmanaged, IVec<V>
    {
        double* columnRows = rows + (Simd.Pad(state.Rows) * _rowWidth);
        Contraction.Both<V>(
            _model.Features(state),
            probabilities,
            probabilities + Simd.Pad(state.Rows),
            rows,
            columnRows,
            _rowWidth
        );
        Rows.Scale<V>(-1, columnRows, columnRows, state.Columns * _rowWidth);
    }

    [MethodImpl(AggressiveInlining)]
    private void ClearSums<V>()
        where V : unmanaged, IVec<V>
    {
        Rows.Fill<V>(0, _score, _rowWidth);
        Rows.Fill<V>(0, _information, _count * _rowWidth);
    }

    // score += rows' residuals, and information += rows' diag(total weights) rows.
    [MethodImpl(AggressiveOptimization)]
    private void AddSums<V>(double* rows, nint actions, double* weights, double total)
        where V : unmanaged, IVec<V>
    {
        for (nint c = 0; c < _rowWidth; c += V.Count)
        {
            V score = V.Load(_score + c);
            for (nint a = 0, at = c; a < actions; a++, at += _rowWidth)
            {
                V row = V.Load(rows + at);
                score = V.MulAdd(row, _residuals[a], score);
                (row * (weights[a] * total)).Store(_weighted + at);
            }

            score.Store(_score + c);
        }

        Rows.AddProduct<V>(rows, 1, _rowWidth, _weighted, actions, _information, _count, _rowWidth);
    }

    // The lanes past the features carried junk, which stops here.
    [MethodImpl(AggressiveInlining)]
    private void WriteSums<V>(double* gradient, double* curvature)
        where V : unmanaged, IVec<V>
    {
        for (nint c = 0; c < _width; c += V.Count)
        {
            V isFeature = VecMath.FirstLanes<V>(_count - c);
            (V.Load(_score + c) & isFeature).Store(gradient + c);
            for (nint k = 0; k < _count; k++)
            {
                (V.Load(_information + (k * _rowWidth) + c) & isFeature).Store(curvature + (k * _width) + c);
            }
        }
    }

    private sealed class Evaluation(Arena arena, GameShape shape, int width)
    {
        public Policies Policies { get; } = new(shape);
        public double* Point { get; } = arena.Take(width);
        public double* Derivatives { get; } = arena.Take((long)shape.SlotCount * width);
    }
}
