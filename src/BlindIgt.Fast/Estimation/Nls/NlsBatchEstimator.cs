namespace BlindIgt.Fast;

/// <summary>
/// Many NLS fits at once, one in each SIMD lane: many samples of one game, or many games of one shape. A fit that is
/// degenerate leaves its lane and is done alone, so it gets the status that <see cref="NlsEstimator"/> gives. No result
/// depends on its lane or on its neighbours. An instance allocates nothing once built, and serves one thread.
/// </summary>
public sealed unsafe class NlsBatchEstimator
{
    // Past this many entries of X the lanes leave the cache, and one fit at a time is faster.
    private const int MostEntries = 4096;

    private readonly Arena _arena = new();
    private readonly FeatureGame _game;
    private readonly LoneFits _alone;
    private readonly LaneEstimates _estimates;
    private readonly LaneQr? _qr;
    private readonly LaneSystem? _system;
    private readonly LaneBalance? _balance;

    /// <summary>Sets aside scratch for this game, and for others with the same numbers of states, actions and features.</summary>
    /// <param name="game">Features of Q.</param>
    public NlsBatchEstimator(FeatureGame game)
    {
        _alone = new LoneFits(Method.Nls, game);
        _game = game;
        _estimates = new LaneEstimates(_arena, game.FeatureCount);
        int rows = game.Shape.LogRatioCount;
        if (!game.IsGeneralSum && rows >= game.FeatureCount && (long)rows * (game.FeatureCount + 1) <= MostEntries)
        {
            _qr = new LaneQr(_arena, rows, game.FeatureCount);
            _system = new LaneSystem(_arena, game.Shape, game.FeatureCount, game.Table, _qr);
            _balance = new LaneBalance(_arena, game.Shape, game.FeatureCount);
        }
    }

    /// <inheritdoc cref="NlsEstimator.PseudoCount"/>
    public double PseudoCount
    {
        get => _alone.Settings.PseudoCount;
        set
        {
            Guard.Positive(value, nameof(PseudoCount));
            _alone.Settings = _alone.Settings with { PseudoCount = value };
        }
    }

    /// <summary>Fits each set of counts to the game that this estimator was built for.</summary>
    /// <param name="counts">The samples.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="thetas">Receives each fit's weights, one fit after another.</param>
    /// <param name="results">Receives each fit's summary.</param>
    public void Fit(ReadOnlySpan<PlayCounts> counts, Scale scale, Span<double> thetas, Span<FitSummary> results) =>
        Fit(new ReadOnlySpan<FeatureGame>(in _game), shared: true, counts, scale, thetas, results);

    /// <summary>Fits each set of counts to its own game.</summary>
    /// <param name="games">A game for each sample, of the shape that this estimator was built for.</param>
    /// <param name="counts">The samples.</param>
    /// <param name="scale">What splits theta / tau into theta and tau.</param>
    /// <param name="thetas">Receives each fit's weights, one fit after another.</param>
    /// <param name="results">Receives each fit's summary.</param>
    public void Fit(
        ReadOnlySpan<FeatureGame> games,
        ReadOnlySpan<PlayCounts> counts,
        Scale scale,
        Span<double> thetas,
        Span<FitSummary> results
    )
    {
        _alone.Check(games, counts.Length);
        Fit(games, shared: false, counts, scale, thetas, results);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Fit(
        ReadOnlySpan<FeatureGame> games,
        bool shared,
        ReadOnlySpan<PlayCounts> counts,
        Scale scale,
        Span<double> thetas,
        Span<FitSummary> results
    )
    {
        int d = _game.FeatureCount;
        _alone.Check(counts, scale, thetas, results);
        using Arena.Loan loan = _arena.Lend(this);
        for (int first = 0; first < counts.Length; first += Simd.Lanes)
        {
            int length = Math.Min(Simd.Lanes, counts.Length - first);
            ReadOnlySpan<FeatureGame> ownGames = shared ? games : games.Slice(first, length);
            ReadOnlySpan<PlayCounts> ownCounts = counts.Slice(first, length);
            int solved = Simd.Lanes switch
            {
                8 => Solve<Vec512>(ownGames, shared, ownCounts, scale),
                4 => Solve<Vec256>(ownGames, shared, ownCounts, scale),
                2 => Solve<Vec128>(ownGames, shared, ownCounts, scale),
                _ => Solve<Vec64>(ownGames, shared, ownCounts, scale),
            };
            for (int lane = 0; lane < length; lane++)
            {
                Span<double> theta = thetas.Slice((first + lane) * d, d);
                FeatureGame game = ownGames[shared ? 0 : lane];
                bool isSolved = (solved & (1 << lane)) != 0 && game.SuitsLanes;
                if (!isSolved || !game.Table.IsUnbalanced)
                {
                    results[first + lane] = _alone.Fit(game, ownCounts[lane], scale, theta);
                }

                // A fit alone finds out whether the game is balanced. If not, the lane's result stands, as it will next time.
                if (isSolved && game.Table.IsUnbalanced)
                {
                    results[first + lane] = _estimates.Extract(lane, theta, _system!.Smoothed(lane));
                }
            }
        }
    }

    // Returns a bit for each lane that is plainly identified.
    [MethodImpl(AggressiveOptimization)]
    private int Solve<V>(ReadOnlySpan<FeatureGame> games, bool shared, ReadOnlySpan<PlayCounts> counts, in Scale scale)
        where V : unmanaged, IVec<V>
    {
        if (_qr is null)
        {
            return 0;
        }

        int rows = _game.Shape.LogRatioCount;
        int complete = _system!.Fill<V>(shared ? [] : games, counts, PseudoCount);
        V noise = games[0].Table.Noise;
        bool areUnbalanced = games[0].Table.IsUnbalanced;
        for (int lane = 1; lane < games.Length; lane++)
        {
            noise = V.Select(V.Equal(V.Indices, lane), games[lane].Table.Noise, noise);
            areUnbalanced &= games[lane].Table.IsUnbalanced;
        }

        if (!areUnbalanced)
        {
            _balance!.Mark<V>(games);
        }

        V sound = _qr.Solve(noise * LogRatioSystem.Tolerance(1, rows), _estimates.Beta<V>(), out V signal);
        sound &= V.Less(NlsFitter.LeastSignal * NlsFitter.LeastSignal * rows, signal);
        return complete & V.Bits(sound & _estimates.Split<V>(games, scale));
    }
}
