using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// NLS's sandwich. The observed frequencies enter X as well as y, so the usual least-squares formula is wrong: the precision is
/// X'X inv(M) X'X, where M is the covariance of X'(y - X beta).
/// </summary>
internal sealed class NlsUncertainty : Uncertainty
{
    private readonly FinishedFit _fit;
    private readonly SymmetricMatrix _precision;
    private readonly double[] _scores;
    private readonly int _count;

    /// <summary>Works the sandwich out.</summary>
    /// <param name="fit">By NLS.</param>
    /// <param name="allowsMisfit">Whether the scores include the part that is 0 if the model is right.</param>
    public NlsUncertainty(FinishedFit fit, bool allowsMisfit = false)
    {
        _fit = fit;
        _count = fit.Model.Parameters;
        _scores = new double[(long)fit.Model.Shape.SlotCount * _count];
        Gram = new SymmetricMatrix(_count);
        var meat = new SymmetricMatrix(_count);
        var arena = new Arena();
        LinearGame game = fit.Model.CreateLinearGame(arena);
        Policies observed = Observe(arena, game);
        Block loads = arena.Take((long)fit.Model.Shape.MostSlots * fit.Model.Width);

        // What each pair of actions adds to each player's logit.
        double[][] payoffs = [new double[fit.Model.Shape.MostPairs], new double[fit.Model.Shape.MostPairs]];
        foreach (int s in Enumerable.Range(0, fit.Model.Shape.States.Length).Where(fit.Sample.BothSeen))
        {
            StateLayout state = fit.Model.Shape.States[s];
            game.Slopes(state, observed, fit.Point, loads, fit.Model.Width);
            for (int player = 0; player < 2; player++)
            {
                game.Payoffs(state, fit.Point, payoffs[player], player);
                Short.Scale(observed.Tilt.Of(player), payoffs[player], payoffs[player]);
                TurnIntoLoads(state, player, loads);
            }

            if (allowsMisfit)
            {
                StartScoresWithMisfit(state, game, observed, payoffs);
            }

            AddScores(s, player: 0, observed, loads, payoffs, meat);
            AddScores(s, player: 1, observed, loads, payoffs, meat);
        }

        _precision = Gram.Sandwich(meat.Inverse());
        Dispersion = Dispersion.FromPrecision(_precision);
    }

    public override Dispersion Dispersion { get; }

    /// <summary>X'X.</summary>
    public SymmetricMatrix Gram { get; }

    /// <summary>What one more play of an action adds to X'(y - X beta).</summary>
    public Span<double> ScoreOf(int slot) => _scores.AsSpan(slot * _count, _count);

    public override Influence FindInfluence()
    {
        var robust = new NlsUncertainty(_fit, allowsMisfit: true);
        return new(Dispersion.FromPrecision(Gram), (s, player, action) =>
            [.. robust.ScoreOf(_fit.SlotOf(s, player, action))]
        )
        {
            OfLandscape = Dispersion,
        };
    }

    public override Landscape NewLandscape()
    {
        double[] centre = [.. _fit.Parameters];
        int bounded = _fit.Scale.Feature;
        SymmetricMatrix covariance = Dispersion.Matrix;
        if (_fit.Scale.Lambda(_fit.Beta) < 0)
        {
            // NLS ran against the fixed weight. The nearest allowed point has that coordinate at 0.
            double variance = covariance[bounded, bounded];
            Short.AddScaled(variance > 0 ? -centre[bounded] / variance : 0, covariance.Row(bounded), centre);
            centre[bounded] = 0;
        }

        bool isSharp = Math.Pow(Dispersion.RelativeError(centre), 2) <= PeakTest.SharpVariance;
        return new(new QuadraticObjective(_fit.Parameters, _precision), centre, IsRugged: !isSharp);
    }

    // The frequencies that the fit used, with the game as it is under them.
    private Policies Observe(Arena arena, LinearGame game)
    {
        var observed = new ObservedPlay(arena, _fit.Model.Shape);
        bool hasGaps = observed.Read(_fit.Counts, _fit.Settings.PseudoCount).Skipped > 0;
        for (int s = 0; hasGaps && _fit.Prediction is not null && s < observed.IsComplete.Length; s++)
        {
            if (!observed.IsComplete[s])
            {
                observed.Policies.CopyFrom(_fit.Prediction.Policies, s);
            }
        }

        Tilt tilt = _fit.Model.TiltAt(_fit.Parameters);
        observed.Policies.Tilt = _fit.HasFreeRatio ? tilt : new(tilt.Row, tilt.Column);
        _fit.Model.CreateWorkspace(arena).Linearise(observed.Policies, game);
        return observed.Policies;
    }

    private Span<double> Load(in Block loads, in StateLayout state, int player, int action) =>
        loads.Slice((state.SlotOf(player) - state.Slot + action) * _fit.Model.Width, _count);

    // An action's load is its row of X. The first action is in every row, negated.
    private void TurnIntoLoads(in StateLayout state, int player, in Block pushes)
    {
        Span<double> first = Load(pushes, state, player, 0);
        for (int a = 1; a < state.ActionsOf(player); a++)
        {
            Short.AddScaled(-1, first, Load(pushes, state, player, a));
            Gram.AddOuter(1, Load(pushes, state, player, a));
        }

        first.Clear();
        for (int a = 1; a < state.ActionsOf(player); a++)
        {
            Short.AddScaled(-1, Load(pushes, state, player, a), first);
        }
    }

    // A frequency also moves the other player's rows of X, which multiply that player's residuals.
    private void StartScoresWithMisfit(in StateLayout state, LinearGame game, Policies observed, double[][] payoffs)
    {
        int firstPair = state.FirstPair;
        void AddSlopes(int player, int pair, double miss, Span<double> score)
        {
            Short.AddScaled(
                miss * game.SignOf(player) * observed.Tilt.Of(player),
                game.FeaturesOf(firstPair + pair, player),
                score
            );
            if (_fit.HasFreeRatio)
            {
                score[^1] += miss * observed.Tilt.SlopeOf(player) * payoffs[player][pair];
            }
        }

        double[] rowMisses = [.. state.Of(observed.Logs, 0)];
        double[] columnMisses = [.. state.Of(observed.Logs, 1)];
        for (int pair = 0; pair < state.Pairs; pair++)
        {
            (int a, int b) = Math.DivRem(pair, state.Columns);
            rowMisses[a] -= payoffs[0][pair] * observed.Probabilities[state.ColumnSlot + b];
            columnMisses[b] -= payoffs[1][pair] * observed.Probabilities[state.Slot + a];
        }

        // Each row is a difference from the first action, which so takes minus the sum of the others' residuals.
        foreach (double[] misses in (double[][])[rowMisses, columnMisses])
        {
            TensorPrimitives.Subtract(misses, misses[0], misses);
            misses[0] = -misses.Sum();
        }

        for (int pair = 0; pair < state.Pairs; pair++)
        {
            (int a, int b) = Math.DivRem(pair, state.Columns);
            AddSlopes(player: 1, pair, columnMisses[b], ScoreOf(state.Slot + a));
            AddSlopes(player: 0, pair, rowMisses[a], ScoreOf(state.ColumnSlot + b));
        }
    }

    // An action's frequency moves its own log-ratio by 1 / p, and the other player's gains by its payoffs.
    private void AddScores(
        int s,
        int player,
        Policies observed,
        in Block loads,
        double[][] payoffs,
        SymmetricMatrix meat
    )
    {
        StateLayout state = _fit.Model.Shape.States[s];
        ReadOnlySpan<double> frequencies = observed.Of(s, player);
        double plays = _fit.Sample.Total(s, player) * _fit.Sample.Unit;
        double[] mean = new double[_count];
        for (int a = 0; a < frequencies.Length; a++)
        {
            Span<double> score = ScoreOf(state.SlotOf(player) + a);
            Short.AddScaled(1 / frequencies[a], Load(loads, state, player, a), score);
            for (int b = 0; b < state.ActionsOf(1 - player); b++)
            {
                double othersLoss = -payoffs[1 - player][
                    player == 0 ? (a * state.Columns) + b : (b * state.Columns) + a
                ];
                Short.AddScaled(othersLoss, Load(loads, state, 1 - player, b), score);
            }

            Short.AddScaled(frequencies[a], score, mean);
        }

        for (int a = 0; a < frequencies.Length; a++)
        {
            Span<double> score = ScoreOf(state.SlotOf(player) + a);
            Short.AddScaled(-1, mean, score);
            meat.AddOuter(frequencies[a] / plays, score);
            Short.Scale(1 / plays, score, score);
        }
    }
}
