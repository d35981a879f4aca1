namespace BlindIgt.Fast;

/// <summary>
/// Each state's Q / tau as an affine function of scaled beta, under fixed policies. Unless it has cells of its own, it is the
/// features themselves. Its own cells hold the features' coefficients, a constant and, with two temperatures, the slope in their log-ratio.
/// </summary>
internal sealed unsafe class LinearGame(Model model, Block? ownCells = null)
{
    private readonly FeatureTable _table = model.Table;
    private readonly Block _cells = ownCells ?? model.Table.Values;
    private readonly bool _isTilted = model.IsTilted;

    private readonly bool _isGeneralSum = model.Game.IsGeneralSum;

    /// <summary>Whether each cell has a constant term after its features.</summary>
    public bool HasConstant { get; } = ownCells is not null;

    public int CellStride { get; } = ownCells is null ? model.Table.CellStride : model.Width;

    /// <summary>The error that working the cells out has added to the features' own rounding.</summary>
    public double AddedNoise { get; set; }

    /// <summary>The error in a cell.</summary>
    public double Noise => _table.Noise + AddedNoise;

    // How many cells on the column player's own lie, or 0 if they are minus the row player's.
    private int ToColumn => _isGeneralSum ? model.Shape.PairCount : 0;

    [MethodImpl(AggressiveInlining)]
    public Tensor Of(in StateLayout state) =>
        new(_cells + ((long)state.FirstPair * CellStride), state.Rows, state.Columns, CellStride, _table.Streams);

    /// <summary>The cell that, times <see cref="SignOf"/>, has a player's own features.</summary>
    public ReadOnlySpan<double> FeaturesOf(int pair, int player) =>
        _cells.Slice((pair + (player * ToColumn)) * CellStride, _table.Count);

    public int SignOf(int player) => player == 1 && !_isGeneralSum ? -1 : 1;

    /// <summary>Writes a player's payoffs in one state, less a level that changes no strategy.</summary>
    public void Payoffs(in StateLayout state, ReadOnlySpan<double> beta, Span<double> payoffs, int player = 0)
    {
        for (int i = 0, pair = state.FirstPair; i < state.Pairs; i++, pair++)
        {
            double constant = HasConstant ? _cells[(pair * CellStride) + _table.Count] : 0;
            payoffs[i] = SignOf(player) * (Short.Dot(FeaturesOf(pair, player), beta) + constant);
        }
    }

    /// <summary>
    /// Writes each action's cells averaged over the other's strategy, a row of <paramref name="width"/> for each of the state's slots.
    /// The column player's are losses.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public void Average<V>(in StateLayout state, Policies policies, double* rows, nint width)
        where V : unmanaged, IVec<V>
    {
        if (_isGeneralSum)
        {
            AverageOwnCells<V>(state, policies, rows, width);
            return;
        }

        Contraction.Both<V>(
            Of(state),
            policies.Probabilities + state.Slot,
            policies.Probabilities + state.ColumnSlot,
            rows,
            rows + (Simd.Pad(state.Rows) * width),
            width
        );
    }

    /// <summary>The same as gains, in each player's own temperature: how each feature pushes each action's logit.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Push<V>(in StateLayout state, Policies policies, double* rows, nint width)
        where V : unmanaged, IVec<V>
    {
        double* columnRows = rows + (Simd.Pad(state.Rows) * width);
        Average<V>(state, policies, rows, width);
        Rows.Scale<V>(-policies.Tilt.Column, columnRows, columnRows, state.Columns * width);
        if (_isTilted)
        {
            Rows.Scale<V>(policies.Tilt.Row, rows, rows, state.Rows * width);
        }
    }

    /// <summary>The same with an entry for each of the model's parameters, at scaled beta.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Slopes<V>(in StateLayout state, Policies policies, ReadOnlySpan<double> beta, double* rows, nint width)
        where V : unmanaged, IVec<V>
    {
        Push<V>(state, policies, rows, width);
        if (_isTilted)
        {
            WriteRatioSlopes(state, policies.Tilt, beta, rows, width);
        }
    }

    /// <summary>The same for code that works in spans.</summary>
    public void Slopes(in StateLayout state, Policies policies, ReadOnlySpan<double> beta, Span<double> rows, int width)
    {
        fixed (double* start = rows[..(state.SlotCount * width)])
        {
            switch (Simd.Lanes)
            {
                case 8:
                    Slopes<Vec512>(state, policies, beta, start, width);
                    break;
                case 4:
                    Slopes<Vec256>(state, policies, beta, start, width);
                    break;
                case 2:
                    Slopes<Vec128>(state, policies, beta, start, width);
                    break;
                default:
                    Slopes<Vec64>(state, policies, beta, start, width);
                    break;
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void AverageOwnCells<V>(in StateLayout state, Policies policies, double* rows, nint width)
        where V : unmanaged, IVec<V>
    {
        double* ofRow = Of(state).Values;
        double* ofColumn = ofRow + ((long)ToColumn * CellStride);
        nint rowStride = (nint)state.Columns * CellStride;
        double* columnRows = rows + (Simd.Pad(state.Rows) * width);
        for (nint k = 0; k < width; k += V.Count)
        {
            for (nint a = 0; a < state.Rows; a++)
            {
                Rows.Mix<V>(
                        policies.Probabilities + state.ColumnSlot,
                        state.Columns,
                        ofRow + (a * rowStride) + k,
                        CellStride
                    )
                    .Store(rows + (a * width) + k);
            }

            for (nint b = 0; b < state.Columns; b++)
            {
                V gain = Rows.Mix<V>(
                    policies.Probabilities + state.Slot,
                    state.Rows,
                    ofColumn + (b * CellStride) + k,
                    rowStride
                );
                (0.0 - gain).Store(columnRows + (b * width) + k);
            }
        }
    }

    // The ratio scales a player's whole logit and, in a Markov game, changes what the future is worth.
    private void WriteRatioSlopes(
        in StateLayout state,
        in Tilt tilt,
        ReadOnlySpan<double> beta,
        double* rows,
        nint width
    )
    {
        int count = _table.Count;
        for (int player = 0; player < 2; player++)
        {
            double* row = rows + ((state.SlotOf(player) - state.Slot) * width);
            for (int a = 0; a < state.ActionsOf(player); a++, row += width)
            {
                double logit = Short.Dot(new(row, count), beta) + (HasConstant ? row[count] : 0);
                row[count] = (tilt.SlopeOf(player) * logit) + (HasConstant ? row[count + 1] : 0);
            }
        }
    }
}
