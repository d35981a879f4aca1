namespace BlindIgt.Fast;

/// <summary>Scaled beta for one fit in each lane, and its way out to the caller.</summary>
internal sealed unsafe class LaneEstimates(Arena arena, int count)
{
    private readonly Block _weights = arena.TakeVectors(count + 1);

    /// <summary>For a solver to fill.</summary>
    public V* Beta<V>()
        where V : unmanaged, IVec<V> => _weights.As<V>();

    /// <summary>Turns scaled beta into theta and tau. Returns the mask of the lanes for which that is plain sailing.</summary>
    /// <param name="games">One that all lanes share, or one for each.</param>
    /// <param name="scale">What splits beta.</param>
    [MethodImpl(AggressiveInlining)]
    public V Split<V>(ReadOnlySpan<FeatureGame> games, in Scale scale)
        where V : unmanaged, IVec<V>
    {
        var beta = new Span<V>(Beta<V>(), count);
        V squares = default;
        for (int k = 0; k < count; k++)
        {
            V unit = games[0].Table.Scales[k];
            for (int lane = 1; lane < games.Length; lane++)
            {
                unit = V.Select(V.Equal(V.Indices, lane), games[lane].Table.Scales[k], unit);
            }

            beta[k] *= unit;
            squares = V.MulAdd(beta[k], beta[k], squares);
        }

        V temperature = Beta<V>()[count] = scale.Split(beta, V.Sqrt(squares), beta);
        return V.Less(1 / VecMath.MostSquares, squares)
            & V.Less(squares, VecMath.MostSquares)
            & V.Less(default, temperature);
    }

    /// <summary>After <see cref="Split"/>: writes a lane's theta, and returns the summary of an identified fit.</summary>
    [MethodImpl(AggressiveInlining)]
    public FitSummary Extract(int lane, Span<double> theta, int smoothedStates = 0, int skippedStates = 0)
    {
        Lanes.Extract(_weights + lane, theta);
        return new()
        {
            Status = Status.Ok,
            Temperature = _weights[(count * Simd.Lanes) + lane],
            Rank = count,
            SmoothedStates = smoothedStates,
            SkippedStates = skippedStates,
        };
    }
}
