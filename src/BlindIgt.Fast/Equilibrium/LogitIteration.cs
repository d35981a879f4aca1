namespace BlindIgt.Fast;

/// <summary>
/// The cheap way to an equilibrium: the players take turns to respond, and the column player's logits move by a
/// Barzilai-Borwein share of their residual. A round costs two small products and no factorisation.
/// </summary>
internal static unsafe class LogitIteration
{
    /// <summary>Up to this range / tau the iteration is worth a try, and exp needs no shift to stay finite.</summary>
    public const double MostRange = 40;

    /// <summary>The squared residual of the logits at which to stop. The error in a probability is smaller than the residual.</summary>
    public const double SquaredTolerance = 1e-22;

    /// <summary>The squared residual may grow by this factor while the first shares are found.</summary>
    public const double FirstGrowth = 16;

    // A smaller share would all but stop the iteration.
    private const double LeastShare = 0.02;

    // Slower than this on average, Newton is the cheaper.
    private const double SquaredRate = 0.16;

    /// <summary>
    /// Starts from the column player's logits in <paramref name="logs"/>. On success it leaves the equilibrium and its
    /// responses; on failure, junk.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static bool TrySolve<V>(
        StageGame game,
        double* logs,
        double* probabilities,
        double* residuals,
        ref int budget
    )
        where V : unmanaged, IVec<V> =>
        game.HasLongRows
            ? Iterate<V, LongRows>(game, logs, probabilities, residuals, ref budget)
            : Iterate<V, ShortRows>(game, logs, probabilities, residuals, ref budget);

    // Long rows are multiplied by TensorPrimitives, and short ones in registers.
    [MethodImpl(AggressiveOptimization)]
    private static bool Iterate<V, TRows>(
        StageGame game,
        double* logs,
        double* probabilities,
        double* residuals,
        ref int budget
    )
        where V : unmanaged, IVec<V>
        where TRows : struct
    {
        bool byDots = typeof(TRows) == typeof(LongRows);
        nint m = game.RowCount;
        nint n = game.ColumnCount;
        nint paddedRows = game.PaddedRows;
        nint paddedColumns = game.PaddedColumns;
        double* rowGains = game.RowGains;
        double* columnGains = game.ColumnGains;
        double* bias = game.Bias;
        double* responses = game.Responses;
        double* logits = logs + paddedRows;
        double* weights = probabilities + paddedRows;
        double share = 1;
        double lastShare = 1;
        double allowed = 0;
        V columnSum = default;
        V rowSum;
        for (nint b = 0; b < paddedColumns; b += V.Count)
        {
            V weight = VecMath.Exp(V.Load(logits + b));
            weight.Store(weights + b);
            columnSum += weight;
            default(V).Store(residuals + b);
        }

        for (int round = 0; ; round++)
        {
            if (--budget < 0)
            {
                return false;
            }

            // The weights stay unnormalised, so that the division runs beside the product and not before it.
            V inverse = 1 / V.Sum(columnSum);
            var sums = default(ResidualSums<V>);
            rowSum = default;
            if (byDots)
            {
                game.GainsByDots(player: 0, weights, responses);
            }

            for (nint a = 0; a < paddedRows; a += V.Count)
            {
                V gain = byDots ? V.Load(responses + a) : Rows.Mix<V>(weights, n, rowGains + a, paddedRows);
                V logit = V.MulAdd(gain, inverse, V.Load(bias + a));
                V weight = VecMath.Exp(logit);
                logit.Store(responses + a);
                weight.Store(probabilities + a);
                rowSum += weight;
            }

            inverse = 1 / V.Sum(rowSum);
            columnSum = default;
            if (byDots)
            {
                game.GainsByDots(player: 1, probabilities, responses + paddedRows);
            }

            for (nint b = 0; b < paddedColumns; b += V.Count)
            {
                V gain = byDots
                    ? V.Load(responses + paddedRows + b)
                    : Rows.Mix<V>(probabilities, m, columnGains + b, paddedColumns);
                V response = V.MulAdd(gain, inverse, V.Load(bias + paddedRows + b));
                V residual = response - V.Load(logits + b);
                V logit = V.MulAdd(residual, share, V.Load(logits + b));
                V weight = VecMath.Exp(logit);
                sums.Add(residual, before: V.Load(residuals + b));
                logit.Store(logits + b);
                weight.Store(weights + b);
                residual.Store(residuals + b);
                columnSum += weight;
            }

            double squared = V.Sum(sums.Squares);
            if (squared <= SquaredTolerance)
            {
                break;
            }

            allowed = round == 0 ? squared * FirstGrowth : allowed * SquaredRate;
            if (!(squared <= allowed))
            {
                return false;
            }

            // The share lags a round behind its estimate, which keeps these sums off the critical path.
            Vec64 next = round == 0 ? 1 : Share<Vec64>(lastShare, V.Sum(sums.Along), V.Sum(sums.Changed));
            lastShare = share;
            share = Vec64.Sum(next);
        }

        Finish(responses, logs, probabilities, paddedRows, (V)V.Sum(rowSum));
        Finish(logits, logits, weights, paddedColumns, (V)V.Sum(columnSum));
        game.Respond<V>(probabilities, 1);
        return true;
    }

    /// <summary>The share that would have cancelled the residual, judging by what the last share did to it. It is never NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Share<V>(V lastShare, V along, V changed)
        where V : unmanaged, IVec<V> => V.Max(V.Min(lastShare * along / (changed + VecMath.Tiny), 1.0), LeastShare);

    [MethodImpl(AggressiveInlining)]
    private static void Finish<V>(double* logits, double* logs, double* weights, nint padded, V total)
        where V : unmanaged, IVec<V>
    {
        V inverse = 1.0 / total;
        V log = VecMath.Log(total);
        for (nint i = 0; i < padded; i += V.Count)
        {
            (V.Load(logits + i) - log).Store(logs + i);
            (V.Load(weights + i) * inverse).Store(weights + i);
        }
    }

    // The iteration is compiled once for each, so that short rows pay nothing for the choice.
    private readonly struct LongRows;

    private readonly struct ShortRows;
}

/// <summary>The sums over a round's residuals from which one game, or one in each lane, judges its progress and its next share.</summary>
internal struct ResidualSums<V>
    where V : unmanaged, IVec<V>
{
    public V Squares;
    public V Along;
    public V Changed;

    [MethodImpl(AggressiveInlining)]
    public void Add(V residual, V before)
    {
        V change = before - residual;
        Squares = V.MulAdd(residual, residual, Squares);
        Along = V.MulAdd(before, change, Along);
        Changed = V.MulAdd(change, change, Changed);
    }
}
