namespace BlindIgt.Fast;

/// <summary>
/// The paper's linear system X beta = y (section 4.1), stacked over states and streamed into a QR.
/// Each row compares an action with the same player's first.
/// </summary>
internal sealed unsafe class LogRatioSystem
{
    private readonly Model _model;
    private readonly StreamingQr _qr;
    private readonly PivotedQr _pivoted;
    private readonly double* _signs;
    private readonly double* _isConstant;
    private readonly double* _solution;
    private readonly int _count;

    public LogRatioSystem(Arena arena, Model model)
    {
        _model = model;
        _count = model.Table.Count;
        _qr = new StreamingQr(arena, _count, model.Shape.LogRatioCount);
        _pivoted = new PivotedQr(_count);
        Width = model.DescribesRewards ? _qr.Stride : model.Table.Width;
        Means = arena.Take((long)model.Shape.MostSlots * Width);
        _solution = arena.Take(_qr.Stride);

        // A row is (difference of means) * signs + y * isConstant: a constant term moves to the right-hand side.
        _signs = arena.Take(_qr.Stride);
        _isConstant = arena.Take(_qr.Stride);
        new Span<double>(_signs, _count).Fill(1);
        _signs[_count] = model.DescribesRewards ? -1 : 0;
        _isConstant[_count] = 1;
    }

    /// <summary>After <see cref="Average"/>: each action's features averaged over the other's strategy, a row for each slot.</summary>
    public double* Means { get; }

    public int Width { get; }

    public StreamingQr Triangle => _qr;

    public Subspace NullSpace => _pivoted.NullSpace;

    /// <summary>The squared length of X beta at the last solution.</summary>
    public double SquaredSignal { get; private set; }

    public void Begin() => _qr.Reset();

    [MethodImpl(AggressiveInlining)]
    public void Average<V>(in StateLayout state, double* probabilities)
        where V : unmanaged, IVec<V>
    {
        nint columnSlot = Simd.Pad(state.Rows);
        Contraction.Both<V>(
            _model.Features(state),
            probabilities,
            probabilities + columnSlot,
            Means,
            Means + (columnSlot * Width),
            Width
        );
    }

    /// <summary>Adds a state's rows for these strategies, which start at the state's own first slot.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add<V>(in StateLayout state, double* probabilities, double* logs)
        where V : unmanaged, IVec<V>
    {
        nint columnSlot = Simd.Pad(state.Rows);
        Average<V>(state, probabilities);
        AddPlayer<V>(Means, Width, logs, state.Rows, 1);
        AddPlayer<V>(Means + (columnSlot * Width), Width, logs + columnSlot, state.Columns, -1);
    }

    /// <summary>Adds sign (means[a] - means[0]) beta = logs[a] - logs[0] for each action a after the first.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddPlayer<V>(double* means, nint width, double* logs, nint actions, double sign)
        where V : unmanaged, IVec<V>
    {
        nint stride = _qr.Stride;
        for (nint first = 1; first < actions; )
        {
            double* rows = _qr.Reserve<V>(actions - first, out nint count);
            for (nint c = 0; c < stride; c += V.Count)
            {
                // Past the means there is only y, and the signs there are 0, so any finite vector will do.
                double* from = means + (c < width ? c : 0);
                double* to = rows + c;
                V signs = V.Load(_signs + c) * sign;
                V isConstant = V.Load(_isConstant + c);
                V reference = V.Load(from);
                V referenceLog = *logs;
                from += first * width;
                for (double* log = logs + first, end = log + count; log < end; log++, from += width, to += stride)
                {
                    V.MulAdd(*log - referenceLog, isConstant, (V.Load(from) - reference) * signs).Store(to);
                }
            }

            first += count;
        }
    }

    /// <summary>
    /// Writes the shortest least-squares beta, in original units, and fills <see cref="NullSpace"/>. A column is judged
    /// against <paramref name="noise"/>, the error in one entry, and not against the other columns. Returns the rank.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public int Solve<V>(double noise, Span<double> beta)
        where V : unmanaged, IVec<V>
    {
        _qr.Absorb<V>();
        double tolerance = Tolerance(noise, _qr.RowCount);
        if (_qr.RowCount >= _count && _qr.TrySolve(tolerance, _solution))
        {
            _pivoted.NullSpace.Clear();
            SquaredSignal = _qr.SquaredProjection();
            _model.Table.FromScaled(_solution, beta);
            return _count;
        }

        _pivoted.Solve(_qr, tolerance, _model.Table.ScaleSpan, beta);
        SquaredSignal = _pivoted.SquaredProjection;
        return _count - NullSpace.Dimension;
    }

    [MethodImpl(AggressiveInlining)]
    public static double Tolerance(double noise, long rows) => 32 * noise * Math.Sqrt(rows);
}
