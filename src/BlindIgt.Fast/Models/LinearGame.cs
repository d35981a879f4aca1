namespace BlindIgt.Fast;

/// <summary>Each state's Q / tau as an affine function of scaled beta, under fixed policies. As built here, it is the features themselves.</summary>
internal sealed unsafe class LinearGame(FeatureTable table, Block? ownCells = null)
{
    private readonly Block _cells = ownCells ?? table.Values;

    /// <summary>Whether each cell has a constant term after its features.</summary>
    public bool HasConstant { get; } = ownCells is not null;

    public int CellStride { get; } = ownCells is null ? table.CellStride : Simd.Pad(table.Count + 1);

    /// <summary>The error that working the cells out has added to the features' own rounding.</summary>
    public double AddedNoise { get; set; }

    /// <summary>The error in a cell.</summary>
    public double Noise => table.Noise + AddedNoise;

    [MethodImpl(AggressiveInlining)]
    public Tensor Of(in StateLayout state) =>
        new(_cells + ((long)state.FirstPair * CellStride), state.Rows, state.Columns, CellStride, table.Streams);

    public ReadOnlySpan<double> FeaturesOf(int pair) => _cells.Slice(pair * CellStride, table.Count);

    /// <summary>Writes one state's payoffs, less a level that changes no strategy.</summary>
    public void Payoffs(in StateLayout state, ReadOnlySpan<double> beta, Span<double> payoffs)
    {
        for (int pair = 0; pair < state.Pairs; pair++)
        {
            int cell = (state.FirstPair + pair) * CellStride;
            payoffs[pair] =
                Short.Dot(beta, _cells.Slice(cell, beta.Length)) + (HasConstant ? _cells[cell + beta.Length] : 0);
        }
    }

    /// <summary>Writes each action's cells averaged over the other's strategy, a row of <paramref name="width"/> for each of the state's slots.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Average<V>(in StateLayout state, Policies policies, double* rows, nint width)
        where V : unmanaged, IVec<V> =>
        Contraction.Both<V>(
            Of(state),
            policies.Probabilities + state.Slot,
            policies.Probabilities + state.ColumnSlot,
            rows,
            rows + (Simd.Pad(state.Rows) * width),
            width
        );

    /// <summary>The same, negated for the column player, who minimises: how each feature pushes each action's gain.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Push<V>(in StateLayout state, Policies policies, double* rows, nint width)
        where V : unmanaged, IVec<V>
    {
        double* columnRows = rows + (Simd.Pad(state.Rows) * width);
        Average<V>(state, policies, rows, width);
        Rows.Scale<V>(-1, columnRows, columnRows, state.Columns * width);
    }

    /// <summary>The same for code that works in spans.</summary>
    public void Push(in StateLayout state, Policies policies, in Block rows, int width) =>
        Push<Vec64>(state, policies, rows, width);
}
