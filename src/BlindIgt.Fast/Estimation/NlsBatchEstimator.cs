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
    private readonly FeatureGame _standIn;
    private readonly NlsEstimator _single;
    private readonly NlsEstimator _standInSingle;
    private readonly LaneQr? _qr;
    private readonly LaneSystem? _system;
    private readonly double* _solution;

    /// <summary>Sets aside scratch for this game, and for others with the same numbers of states, actions and features.</summary>
    /// <param name="game">Features of Q.</param>
    public NlsBatchEstimator(FeatureGame game)
    {
        _single = new NlsEstimator(game);
        _game = game;
        _standIn = new FeatureGame(game.Shape, game.FeatureCount);
        _standInSingle = new NlsEstimator(_standIn);
        _solution = _arena.Take((game.FeatureCount + 1) * Simd.Lanes);
        int rows = game.Shape.LogRatioCount;
        if (rows >= game.FeatureCount && (long)rows * (game.FeatureCount + 1) <= MostEntries)
        {
            _qr = new LaneQr(_arena, rows, game.FeatureCount);
            _system = new LaneSystem(_arena, game.Shape, game.FeatureCount, game.Table, _qr);
        }
    }

    /// <inheritdoc cref="NlsEstimator.PseudoCount"/>
    public double PseudoCount
    {
        get => _single.PseudoCount;
        set => _single.PseudoCount = _standInSingle.PseudoCount = value;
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
        Guard.Length(games.Length, counts.Length, nameof(games));
        foreach (FeatureGame game in games)
        {
            ArgumentNullException.ThrowIfNull(game, nameof(games));
            _game.Shape.Require(game.Shape, nameof(games));
            Guard.InRange(game.FeatureCount, _game.FeatureCount, _game.FeatureCount, "the feature count of games");
        }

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
        Guard.Length(thetas.Length, (long)counts.Length * d, nameof(thetas));
        Guard.Length(results.Length, counts.Length, nameof(results));
        scale.Check(d);
        foreach (PlayCounts sample in counts)
        {
            ArgumentNullException.ThrowIfNull(sample, nameof(counts));
            _game.Shape.Require(sample.Shape, nameof(counts));
        }

        for (int first = 0; first < counts.Length; first += Simd.Lanes)
        {
            int length = Math.Min(Simd.Lanes, counts.Length - first);
            ReadOnlySpan<FeatureGame> ownGames = shared ? games : games.Slice(first, length);
            ReadOnlySpan<PlayCounts> ownCounts = counts.Slice(first, length);
            Span<FitSummary> ownResults = results.Slice(first, length);
            int solved = _qr is null
                ? 0
                : Simd.Lanes switch
                {
                    8 => Solve<Vec512>(ownGames, shared, ownCounts, scale, ownResults),
                    4 => Solve<Vec256>(ownGames, shared, ownCounts, scale, ownResults),
                    2 => Solve<Vec128>(ownGames, shared, ownCounts, scale, ownResults),
                    _ => Solve<Vec64>(ownGames, shared, ownCounts, scale, ownResults),
                };
            for (int lane = 0; lane < length; lane++)
            {
                Span<double> theta = thetas.Slice((first + lane) * d, d);
                FeatureGame game = ownGames[shared ? 0 : lane];
                if ((solved & (1 << lane)) == 0 || !game.Table.IsUnbalanced)
                {
                    // The first fit of a game finds out whether it is balanced. If not, the lane's result stands, as it will next time.
                    FitSummary alone = FitAlone(game, ownCounts[lane], scale, theta);
                    if ((solved & (1 << lane)) == 0 || !game.Table.IsUnbalanced)
                    {
                        ownResults[lane] = alone;
                        continue;
                    }
                }

                Lanes.Extract(_solution + lane, theta);
            }
        }

        GC.KeepAlive(this);
    }

    private FitSummary FitAlone(FeatureGame game, PlayCounts counts, Scale scale, Span<double> theta)
    {
        if (ReferenceEquals(game, _game))
        {
            return _single.Fit(counts, scale, theta);
        }

        _standIn.Table.CopyFrom(game.Table);
        FitSummary summary = _standInSingle.Fit(counts, scale, theta);
        game.Table.IsUnbalanced |= _standIn.Table.IsUnbalanced;
        return summary;
    }

    // Returns a bit for each lane that is plainly identified, and leaves those lanes' weights in the solution.
    [MethodImpl(AggressiveOptimization)]
    private int Solve<V>(
        ReadOnlySpan<FeatureGame> games,
        bool shared,
        ReadOnlySpan<PlayCounts> counts,
        Scale scale,
        Span<FitSummary> results
    )
        where V : unmanaged, IVec<V>
    {
        int d = _game.FeatureCount;
        int rows = _game.Shape.LogRatioCount;
        int complete = _system!.Fill<V>(shared ? [] : games, counts, PseudoCount);
        var beta = (V*)_solution;
        V noise = games[0].Table.Noise;
        V squares = default;
        for (int lane = 1; lane < games.Length; lane++)
        {
            noise = V.Select(V.Equal(V.Indices, lane), games[lane].Table.Noise, noise);
        }

        V sound = _qr!.Solve(noise * LogRatioSystem.Tolerance(1, rows), beta, out V signal);
        for (int k = 0; k < d; k++)
        {
            V unit = games[0].Table.Scales[k];
            for (int lane = 1; lane < games.Length; lane++)
            {
                unit = V.Select(V.Equal(V.Indices, lane), games[lane].Table.Scales[k], unit);
            }

            beta[k] *= unit;
            squares = V.MulAdd(beta[k], beta[k], squares);
        }

        V temperature =
            scale.Kind == ScaleKind.Temperature
                ? scale.Value
                : scale.Value / (scale.Kind == ScaleKind.Norm ? V.Sqrt(squares) : beta[scale.Feature]);
        sound &=
            V.Less(NlsEstimator.LeastSignal * NlsEstimator.LeastSignal * rows, signal)
            & V.Less(1e-280, squares)
            & V.Less(squares, 1e280)
            & V.Less(default, temperature)
            & V.Less(temperature, double.PositiveInfinity);
        for (int k = 0; k < d; k++)
        {
            beta[k] = scale.Kind == ScaleKind.FixedWeight && k == scale.Feature ? scale.Value : beta[k] * temperature;
        }

        beta[d] = temperature;
        for (int lane = 0; lane < results.Length; lane++)
        {
            results[lane] = new()
            {
                Status = Status.Ok,
                Temperature = ((double*)(beta + d))[lane],
                Rank = d,
                SmoothedStates = _system.Smoothed[lane],
            };
        }

        return complete & V.Bits(sound);
    }
}
