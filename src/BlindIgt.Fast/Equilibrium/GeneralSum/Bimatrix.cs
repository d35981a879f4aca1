namespace BlindIgt.Fast;

/// <summary>
/// One state of a general-sum game. Each player's payoffs are centred against each action of the other, which changes no play, and
/// scaled so that the wider range is about 1. Lambda in these units runs from 0 to <see cref="Target"/>.
/// </summary>
internal sealed unsafe class Bimatrix
{
    private readonly Block _gainTables;
    private readonly Block _exposureTables;
    private nint _secondGains;
    private nint _secondExposures;

    public Bimatrix(Arena arena, GameShape shape)
    {
        long most = shape.States.Max(state =>
            ((long)state.Rows * Simd.Pad(state.Columns)) + ((long)state.Columns * Simd.Pad(state.Rows))
        );
        _gainTables = arena.Take(most);
        _exposureTables = arena.Take(most);
        Gains = arena.Take(shape.MostSlots);
        Exposures = arena.Take(shape.MostSlots);
        Bias = arena.Take(shape.MostSlots);
    }

    /// <summary>The state, as if it were the first.</summary>
    public StateLayout Layout { get; private set; }

    /// <summary>The lambda of the game as it was loaded.</summary>
    public double Target { get; private set; }

    /// <summary>Whether the players can change places, action for action.</summary>
    public bool IsSymmetric { get; private set; }

    /// <summary>From <see cref="Linearise"/>: the largest miss of a log-probability.</summary>
    public double Residual { get; private set; }

    /// <summary>From <see cref="Respond"/>: each action's expected payoff, at a lambda of 1.</summary>
    public Block Gains { get; }

    /// <summary>From <see cref="Linearise"/>: what the other player expects against each action.</summary>
    public Block Exposures { get; }

    /// <summary>0 for an action and <see cref="Softmax.Padding"/> for padding.</summary>
    public Block Bias { get; }

    /// <summary>A player's payoffs, with a padded row over that player's actions for each of the other's.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* GainTable(int player) => _gainTables + (player * _secondGains);

    /// <summary>The transpose of <see cref="GainTable"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* ExposureTable(int player) => _exposureTables + (player * _secondExposures);

    /// <summary>Reads each player's payoffs, both given row by row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load(
        ReadOnlySpan<double> rowPayoffs,
        ReadOnlySpan<double> columnPayoffs,
        in StateLayout state,
        double temperature,
        in Tilt tilt
    )
    {
        Layout = new(state.Rows, state.Columns, 0, 0);
        _secondGains = (nint)state.Columns * Simd.Pad(state.Rows);
        _secondExposures = (nint)state.Rows * Simd.Pad(state.Columns);
        _gainTables.Slice(0, (int)(_secondGains + _secondExposures)).Clear();
        _exposureTables.Slice(0, (int)(_secondGains + _secondExposures)).Clear();
        double rowRange = Centre(player: 0, rowPayoffs, ownStride: state.Columns, otherStride: 1) * tilt.Row;
        double columnRange = Centre(player: 1, columnPayoffs, ownStride: 1, otherStride: state.Columns) * tilt.Column;
        double range = Math.Max(rowRange, columnRange);
        Target = range / temperature;
        for (int player = 0; player < 2; player++)
        {
            ScaleAndTranspose(player, range > VecMath.Tiny ? tilt.Of(player) / range : 0);
            Layout.PaddedOf(Bias, player).Fill(Softmax.Padding);
            Layout.Of(Bias, player).Clear();
        }

        int size = (int)_secondGains;
        IsSymmetric =
            state.Rows == state.Columns && _gainTables.Slice(0, size).SequenceEqual(_gainTables.Slice(size, size));
    }

    /// <summary>Fills <see cref="Gains"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Respond<V>(double* probabilities)
        where V : unmanaged, IVec<V>
    {
        Mix<V>(player: 0, GainTable(0), probabilities, Gains);
        Mix<V>(player: 1, GainTable(1), probabilities, Gains);
    }

    /// <summary>
    /// Fills <see cref="Exposures"/> and centred <see cref="Gains"/> at a node, and writes how far each log-probability falls short of
    /// its logit response.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public void Linearise<V>(BranchNode node, double* residuals)
        where V : unmanaged, IVec<V>
    {
        Respond<V>(node.Probabilities);
        Mix<V>(player: 0, ExposureTable(1), node.Probabilities, Exposures);
        Mix<V>(player: 1, ExposureTable(0), node.Probabilities, Exposures);
        V ofRows = FindResiduals<V>(node, player: 0, residuals);
        V ofColumns = FindResiduals<V>(node, player: 1, residuals);
        Residual = V.Largest(V.Max(ofRows, ofColumns));
    }

    [MethodImpl(AggressiveInlining)]
    public void Normalise<V>(double* logs, double* probabilities)
        where V : unmanaged, IVec<V> =>
        Softmax.NormaliseBoth<V>(logs, probabilities, Layout.ColumnSlot, Layout.SlotCount);

    // Weighs a table's rows by the other player's entries, into this player's.
    [MethodImpl(AggressiveInlining)]
    private void Mix<V>(int player, double* table, double* weights, double* sums)
        where V : unmanaged, IVec<V>
    {
        nint padded = Simd.Pad(Layout.ActionsOf(player));
        weights += Layout.SlotOf(1 - player);
        sums += Layout.SlotOf(player);
        for (nint a = 0; a < padded; a += V.Count)
        {
            Rows.Mix<V>(weights, Layout.ActionsOf(1 - player), table + a, padded).Store(sums + a);
        }
    }

    // Returns the largest miss in each lane.
    [MethodImpl(AggressiveInlining)]
    private V FindResiduals<V>(BranchNode node, int player, double* residuals)
        where V : unmanaged, IVec<V>
    {
        nint slot = Layout.SlotOf(player);
        nint actions = Layout.ActionsOf(player);
        double* probabilities = node.Probabilities + slot;
        double* gains = Gains + slot;
        double* logs = node.Logs + slot;
        V meanGain = Rows.Dot<V>(probabilities, gains, actions);
        V meanLog = Rows.Dot<V>(probabilities, logs, actions);
        V largest = default;
        for (nint a = 0; a < actions; a += V.Count)
        {
            V real = VecMath.FirstLanes<V>(actions - a);
            V gain = (V.Load(gains + a) - meanGain) & real;
            gain.Store(gains + a);
            V residual = V.MulAdd(gain, node.Lambda, meanLog - V.Load(logs + a)) & real;
            residual.Store(residuals + slot + a);
            largest = V.Max(largest, V.Abs(residual));
        }

        return largest;
    }

    // Returns the widest range against any one action of the other player.
    [MethodImpl(AggressiveOptimization)]
    private double Centre(int player, ReadOnlySpan<double> payoffs, int ownStride, int otherStride)
    {
        int own = Layout.ActionsOf(player);
        double widest = 0;
        for (int other = 0; other < Layout.ActionsOf(1 - player); other++)
        {
            double* row = GainTable(player) + ((nint)other * Simd.Pad(own));
            double sum = 0;
            double low = 0;
            double high = 0;
            for (int a = 0; a < own; a++)
            {
                sum += row[a] = payoffs[(a * ownStride) + (other * otherStride)] - payoffs[other * otherStride];
                low = double.MinNative(low, row[a]);
                high = double.MaxNative(high, row[a]);
            }

            widest = Math.Max(widest, double.IsFinite(sum) ? high - low : double.NaN);
            double mean = sum / own;
            for (int a = 0; a < own; a++)
            {
                row[a] -= mean;
            }
        }

        return widest;
    }

    [MethodImpl(AggressiveOptimization)]
    private void ScaleAndTranspose(int player, double factor)
    {
        int own = Layout.ActionsOf(player);
        int others = Layout.ActionsOf(1 - player);
        for (nint other = 0; other < others; other++)
        {
            double* row = GainTable(player) + (other * Simd.Pad(own));
            double* column = ExposureTable(player) + other;
            for (nint a = 0; a < own; a++)
            {
                column[a * Simd.Pad(others)] = row[a] *= factor;
            }
        }
    }
}
