namespace BlindIgt.Fast;

/// <summary>
/// The choices' slope in each pair's Q / tau, and how they stiffen the unknowns behind it, a state at a time. That is exact for
/// states that do not lead to each other, and a good preconditioner for those that do.
/// </summary>
/// <remarks>
/// Let U take a state's Q to its actions' gains, T take those to log-probabilities weighted by the roots of the expected counts, and S
/// be the variances of Q under the other data. By Woodbury's identity, a move q of Q is met by the pull U' T' inv(I + T U S U' T') T U q.
/// </remarks>
internal sealed class ChoiceCurvature
{
    private readonly Sample _sample;
    private readonly StageResponse _response;
    private readonly double[] _weighted;
    private readonly double[] _factors;
    private readonly int[] _first;
    private readonly double[] _gains;
    private readonly double[] _work;

    public ChoiceCurvature(Arena arena, Sample sample)
    {
        _sample = sample;
        _response = new StageResponse(arena, sample.Shape);
        _first = new int[sample.Shape.States.Length + 1];
        foreach ((int s, StateLayout state) in sample.Shape.States.Index())
        {
            _first[s + 1] = checked(_first[s] + (Actions(state) * Actions(state)));
        }

        _weighted = new double[_first[^1]];
        _factors = new double[_first[^1]];
        _gains = new double[sample.Shape.MostSlots];
        _work = new double[sample.Shape.MostSlots];
    }

    /// <summary>Writes the log-likelihood's slope in each pair's Q / tau, and returns the log-likelihood.</summary>
    public double FindSlopes(in Block payoffs, Policies equilibrium, Span<double> slopes)
    {
        double value = 0;
        foreach ((int s, StateLayout state) in _sample.Shape.States.Index())
        {
            int actions = Actions(state);
            Span<double> moves = _weighted.AsSpan(_first[s].._first[s + 1]);
            Span<double> pulls = _gains.AsSpan(0, actions);
            _response.Find(payoffs, state, equilibrium, moves);
            pulls.Clear();
            for (int i = 0; i < actions; i++)
            {
                int slot = i < state.Rows ? state.Slot + i : state.ColumnSlot + i - state.Rows;
                double expected = _sample.Total(s, i < state.Rows ? 0 : 1) * equilibrium.Probabilities[slot];
                Span<double> row = moves.Slice(i * actions, actions);
                value += _sample.Counts[slot] * equilibrium.Logs[slot];
                Short.AddScaled(_sample.Counts[slot] - expected, row, pulls);
                Short.Scale(Math.Sqrt(expected), row, row);
            }

            ToPairs(state, equilibrium, pulls, slopes);
        }

        return value;
    }

    /// <summary>After <see cref="FindSlopes"/>: factors each state's I + T U S U' T', by Cholesky's method.</summary>
    public void Factor(Policies equilibrium, ReadOnlySpan<double> variances)
    {
        foreach ((int s, StateLayout state) in _sample.Shape.States.Index())
        {
            int actions = Actions(state);
            ReadOnlySpan<double> weighted = _weighted.AsSpan(_first[s]);
            Span<double> factor = _factors.AsSpan(_first[s]);
            for (int i = 0; i < actions; i++)
            {
                SpreadOverPairs(state, equilibrium, variances, weighted.Slice(i * actions, actions), _gains);
                Span<double> row = factor.Slice(i * actions, i + 1);
                for (int j = 0; j <= i; j++)
                {
                    double entry =
                        Short.Dot(weighted.Slice(j * actions, actions), _gains)
                        - Short.Dot(row[..j], factor[(j * actions)..]);

                    // The matrix is at least the identity, so only rounding could take a pivot below 1.
                    row[j] = j < i ? entry / factor[j * (actions + 1)] : Math.Sqrt(1 + Math.Max(entry, 0));
                }
            }
        }
    }

    /// <summary>After <see cref="Factor"/>: turns moves of each pair's Q / tau into the pulls that meet them, in place.</summary>
    public void Resist(Policies equilibrium, Span<double> moves)
    {
        foreach ((int s, StateLayout state) in _sample.Shape.States.Index())
        {
            int actions = Actions(state);
            ReadOnlySpan<double> weighted = _weighted.AsSpan(_first[s]);
            ReadOnlySpan<double> factor = _factors.AsSpan(_first[s]);
            Span<double> gains = _gains.AsSpan(0, actions);
            gains.Clear();
            for (int i = 0; i < state.Pairs; i++)
            {
                AddGains(state, equilibrium, i, moves[state.FirstPair + i], gains);
            }

            for (int i = 0; i < actions; i++)
            {
                _work[i] =
                    (Short.Dot(gains, weighted[(i * actions)..]) - Short.Dot(factor.Slice(i * actions, i), _work))
                    / factor[i * (actions + 1)];
            }

            gains.Clear();
            for (int i = actions - 1; i >= 0; i--)
            {
                double solved = _work[i] / factor[i * (actions + 1)];
                Short.AddScaled(-solved, factor.Slice(i * actions, i), _work);
                Short.AddScaled(solved, weighted.Slice(i * actions, actions), gains);
            }

            ToPairs(state, equilibrium, gains, moves);
        }
    }

    private static int Actions(in StateLayout state) => state.Rows + state.Columns;

    // One pair's entry of U' pulls.
    private static double PullOnPair(in StateLayout state, Policies equilibrium, int pair, ReadOnlySpan<double> pulls)
    {
        (int a, int b) = Math.DivRem(pair, state.Columns);
        return (pulls[a] * equilibrium.Probabilities[state.ColumnSlot + b])
            - (pulls[state.Rows + b] * equilibrium.Probabilities[state.Slot + a]);
    }

    // Adds one pair's part of U moves.
    private static void AddGains(in StateLayout state, Policies equilibrium, int pair, double move, Span<double> gains)
    {
        (int a, int b) = Math.DivRem(pair, state.Columns);
        gains[a] += move * equilibrium.Probabilities[state.ColumnSlot + b];
        gains[state.Rows + b] -= move * equilibrium.Probabilities[state.Slot + a];
    }

    private static void ToPairs(
        in StateLayout state,
        Policies equilibrium,
        ReadOnlySpan<double> pulls,
        Span<double> pairs
    )
    {
        for (int i = 0; i < state.Pairs; i++)
        {
            pairs[state.FirstPair + i] = PullOnPair(state, equilibrium, i, pulls);
        }
    }

    // Writes U S U' pulls.
    private static void SpreadOverPairs(
        in StateLayout state,
        Policies equilibrium,
        ReadOnlySpan<double> variances,
        ReadOnlySpan<double> pulls,
        Span<double> gains
    )
    {
        gains[..pulls.Length].Clear();
        for (int i = 0; i < state.Pairs; i++)
        {
            AddGains(
                state,
                equilibrium,
                i,
                variances[state.FirstPair + i] * PullOnPair(state, equilibrium, i, pulls),
                gains
            );
        }
    }
}
