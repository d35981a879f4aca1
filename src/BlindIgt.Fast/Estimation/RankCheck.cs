namespace BlindIgt.Fast;

/// <summary>
/// Judges the rank condition at an equilibrium, where the paper states it. At noisy frequencies X can look full rank
/// when it is not: in rock-paper-scissors every temperature gives uniform play and X = 0, yet any real sample gives X other than 0.
/// </summary>
internal sealed unsafe class RankCheck(Arena arena, Model model, LogRatioSystem system)
{
    // The solver's error in a probability, which an X at its equilibrium inherits.
    private const double EquilibriumNoise = 1e-10;

    // A direction's pull on play must be three times the sampling noise in X before it counts as seen.
    private const double LeastSignalToNoise = 9;

    private readonly double* _probabilities = arena.Take(model.Shape.MostSlots);
    private readonly double* _logs = arena.Take(model.Shape.MostSlots);
    private readonly double* _direction = arena.Take(model.Table.Width);
    private readonly double* _payoffs = arena.Take(model.Shape.MostPairs);
    private readonly double[] _unused = new double[model.Table.Count];

    // Directions that leave uniform play uniform. Only a game that has some can hide a failed rank condition in noise.
    private readonly Subspace _balanced = new(model.Table.Count);

    /// <summary>Whether, over all states, the game is known to have no balanced direction.</summary>
    public bool IsKnownUnbalanced => model.Table.IsUnbalanced && !model.DescribesRewards;

    public int BalancedCount => _balanced.Dimension;

    /// <summary>Looks for balanced directions in the states of the sample.</summary>
    public bool FindBalanced<V>(Sample sample)
        where V : unmanaged, IVec<V>
    {
        bool overAll = sample.SkippedStates == 0;
        if (overAll && IsKnownUnbalanced)
        {
            _balanced.Clear();
            return false;
        }

        system.Begin();
        for (int s = 0; s < model.Shape.States.Length; s++)
        {
            StateLayout state = model.Shape.States[s];
            if (sample.IsSeen(s))
            {
                Policies.MakeUniform(state.Rows, _probabilities, _logs);
                Policies.MakeUniform(
                    state.Columns,
                    _probabilities + Simd.Pad(state.Rows),
                    _logs + Simd.Pad(state.Rows)
                );
                system.Add<V>(state, _probabilities, _logs);
            }
        }

        system.Solve<V>(model.Noise, _unused);
        _balanced.CopyFrom(system.NullSpace);
        if (overAll && _balanced.Dimension == 0 && !model.DescribesRewards)
        {
            model.Table.IsUnbalanced = true;
        }

        return _balanced.Dimension > 0;
    }

    /// <summary>
    /// Adds the directions in which beta can move without changing what was seen of this equilibrium.
    /// Where one player alone was seen it needs <paramref name="derivatives"/>, of the log-probabilities in scaled beta.
    /// </summary>
    public void AddNullSpace<V>(Sample sample, Policies equilibrium, double* derivatives, Subspace nullSpace)
        where V : unmanaged, IVec<V>
    {
        system.Begin();
        for (int s = 0; s < model.Shape.States.Length; s++)
        {
            StateLayout state = model.Shape.States[s];
            if (sample.BothSeen(s))
            {
                system.Add<V>(state, equilibrium.Probabilities + state.Slot, equilibrium.Logs + state.Slot);
            }
            else if (sample.IsSeen(s))
            {
                int player = sample.Total(s, 0) > 0 ? 0 : 1;
                int slot = state.SlotOf(player);
                system.AddPlayer<V>(
                    derivatives + ((long)slot * system.Width),
                    system.Width,
                    equilibrium.Logs + slot,
                    state.ActionsOf(player),
                    1
                );
            }
        }

        system.Solve<V>(model.Noise + EquilibriumNoise, _unused);
        if (system.NullSpace.Dimension > nullSpace.Dimension)
        {
            nullSpace.CopyFrom(system.NullSpace);
        }
    }

    /// <summary>Adds the balanced directions, from <see cref="FindBalanced"/>, whose pull at this equilibrium is lost in sampling noise.</summary>
    public void AddWeakDirections<V>(Sample sample, Policies equilibrium, Subspace nullSpace)
        where V : unmanaged, IVec<V>
    {
        for (int i = 0; sample.SizeIsKnown && i < _balanced.Dimension; i++)
        {
            model.Table.ToScaled(_balanced[i], _direction);
            double signal = 0;
            double noise = 0;
            for (int s = 0; s < model.Shape.States.Length; s++)
            {
                StateLayout state = model.Shape.States[s];
                if (sample.IsSeen(s))
                {
                    Contraction.Weigh<V>(model.Features(state), _direction, model.Table.Width, 0, _payoffs);
                    double plays = Math.Max(sample.Total(s, 0), sample.Total(s, 1));
                    AddPull(
                        equilibrium.Probabilities + state.ColumnSlot,
                        state.Rows,
                        state.Columns,
                        state.Columns,
                        1,
                        plays,
                        ref signal,
                        ref noise
                    );
                    AddPull(
                        equilibrium.Probabilities + state.Slot,
                        state.Columns,
                        state.Rows,
                        1,
                        state.Columns,
                        plays,
                        ref signal,
                        ref noise
                    );
                }
            }

            if (signal <= LeastSignalToNoise * noise)
            {
                nullSpace.Add(_balanced[i], leastShare: 1e-6);
            }
        }
    }

    // Along a balanced direction every action gains the same against uniform play. This sums the squared gains against
    // the other's strategy, measured from that, and their sampling variances; more plays make a state count for more.
    private void AddPull(
        double* other,
        int actions,
        int otherActions,
        int step,
        int otherStep,
        double plays,
        ref double signal,
        ref double noise
    )
    {
        for (int a = 0; a < actions; a++)
        {
            double level = 0,
                mean = 0,
                square = 0;
            for (int b = 0; b < otherActions; b++)
            {
                level += _payoffs[(a * step) + (b * otherStep)] / otherActions;
            }

            for (int b = 0; b < otherActions; b++)
            {
                double gain = _payoffs[(a * step) + (b * otherStep)] - level;
                mean += other[b] * gain;
                square += other[b] * gain * gain;
            }

            signal += plays * mean * mean;
            noise += square - (mean * mean);
        }
    }
}
