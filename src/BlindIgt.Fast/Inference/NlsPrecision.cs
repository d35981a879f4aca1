namespace BlindIgt.Fast;

/// <summary>
/// The inverse covariance of NLS's scaled beta. The observed frequencies enter X as well as y, so the usual
/// least-squares formula is wrong; this is the sandwich X'X inv(M) X'X, where M is the covariance of X'(y - X beta).
/// </summary>
internal static unsafe class NlsPrecision
{
    /// <summary>X'X for the triangle of a system that was just solved.</summary>
    public static SymmetricMatrix Gram(StreamingQr triangle)
    {
        double[][] columns =
        [
            .. Enumerable
                .Range(0, triangle.Columns)
                .Select(j => Enumerable.Range(0, triangle.Columns).Select(i => triangle.R(i, j)).ToArray()),
        ];
        return new(triangle.Columns, (i, j) =>
            System.Numerics.Tensors.TensorPrimitives.Dot<double>(columns[i], columns[j])
        );
    }

    public static SymmetricMatrix Of(NlsEstimator fitted, PlayCounts counts, double[] scaledBeta)
    {
        Model model = fitted.Model;
        Policies observed = fitted.Observed;
        LogRatioSystem system = fitted.Regression;
        int d = model.Table.Count;
        fitted.Sample.Load<Vec64>(counts, bothPlayersOnly: true);
        model.Linearise(observed);
        var gram = new SymmetricMatrix(d, (_, _) => 0);
        var meat = new SymmetricMatrix(d, (_, _) => 0);
        var arena = new Arena();
        double* beta = arena.Take(model.Table.Width);
        double* loads = arena.Take((long)model.Shape.MostSlots * d);
        double* effects = arena.Take((long)model.Shape.MostSlots * d);
        scaledBeta.CopyTo(new Span<double>(beta, d));
        for (int s = 0; s < model.Shape.States.Length; s++)
        {
            StateLayout state = model.Shape.States[s];
            if (!fitted.Sample.BothSeen(s))
            {
                continue;
            }

            double* frequencies = observed.Probabilities + state.Slot;
            system.Average<Vec64>(state, frequencies);
            model.LoadLinearised<Vec64>(s, beta);
            for (int player = 0; player < 2; player++)
            {
                nint slot = state.SlotOf(player) - state.Slot;
                FillLoads(
                    system.Means + (slot * system.Width),
                    system.Width,
                    state.ActionsOf(player),
                    player == 0 ? 1 : -1,
                    loads + (slot * d),
                    gram
                );
            }

            StageGame game = model.Engine.Game;
            for (int player = 0; player < 2; player++)
            {
                // An action's frequency moves its own log-ratio by 1 / p, and the other player's gains by its payoffs.
                nint own = state.SlotOf(player) - state.Slot;
                nint other = state.SlotOf(1 - player) - state.Slot;
                nint actions = state.ActionsOf(player);
                for (nint a = 0; a < actions; a++)
                {
                    Rows.Scale<Vec64>(-1 / frequencies[own + a], loads + ((own + a) * d), effects + (a * d), d);
                }

                nint stride = player == 0 ? game.PaddedColumns : game.PaddedRows;
                nint others = state.ActionsOf(1 - player);
                Rows.AddProduct<Vec64>(
                    player == 0 ? game.ColumnGains : game.RowGains,
                    stride,
                    1,
                    loads + (other * d),
                    others,
                    effects,
                    actions,
                    d
                );
                Rows.Centre<Vec64>(frequencies + own, actions, effects, d);
                for (nint a = 0; a < actions; a++)
                {
                    AddOuter(Math.Sqrt(frequencies[own + a] / fitted.Sample.Total(s, player)), effects + (a * d), meat);
                }
            }
        }

        GC.KeepAlive(arena);
        return gram.Sandwich(meat.Inverse());
    }

    // An action's load is its row of X. The first action is in every row, negated.
    private static void FillLoads(
        double* means,
        nint width,
        nint actions,
        double sign,
        double* loads,
        SymmetricMatrix gram
    )
    {
        int d = gram.Size;
        Rows.Fill<Vec64>(0, loads, d);
        for (nint a = 1; a < actions; a++)
        {
            Rows.Scale<Vec64>(sign, means + (a * width), loads + (a * d), d);
            Rows.AddScaled<Vec64>(-sign, means, loads + (a * d), d);
            Rows.AddScaled<Vec64>(-1, loads + (a * d), loads, d);
            AddOuter(1, loads + (a * d), gram);
        }
    }

    private static void AddOuter(double factor, double* vector, SymmetricMatrix sum)
    {
        for (int i = 0; i < sum.Size; i++)
        {
            Span<double> row = sum.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] += factor * vector[i] * (factor * vector[j]);
            }
        }
    }
}
