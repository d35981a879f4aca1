namespace BlindIgt.Fast;

/// <summary>
/// The constants of the paper's lemmas on policy error and on the perturbation of X and y. Over several states, delta is
/// shared equally between them and the actions are counted over all, as in its proof for Markov games.
/// </summary>
internal sealed class PaperConstants
{
    public PaperConstants(
        FeatureGame game,
        int[] states,
        Policies policies,
        Func<int, int, double> plays,
        double delta,
        double? xi,
        double? featureBound
    )
    {
        double actions = 0;
        double least = 1;
        double longest = 0;
        double[] features = new double[game.FeatureCount];
        foreach (int s in states)
        {
            StateLayout state = game.Shape.States[s];
            double Error(int player) =>
                Math.Sqrt(
                    2
                        * (((state.ActionsOf(player) + 1) * Math.Log(2)) + Math.Log(states.Length / delta))
                        / plays(s, player)
                );
            Epsilon = Math.Max(Epsilon, Error(0) + Error(1));
            LargestPlayerError = Math.Max(LargestPlayerError, Math.Max(Error(0), Error(1)));
            actions += state.Rows + state.Columns;
            least = Math.Min(least, Math.Min(policies.Row(s).ToArray().Min(), policies.Column(s).ToArray().Min()));
            for (int pair = state.FirstPair; pair < state.FirstPair + state.Pairs; pair++)
            {
                for (int k = 0; k < features.Length; k++)
                {
                    features[k] = game.Table.Feature(s, pair, k);
                }

                longest = Math.Max(longest, VecMath.Norm(features));
            }
        }

        L = featureBound ?? longest;
        Xi = xi ?? least;
        CX = 2 * L * Math.Sqrt(actions);
        CY = Math.Sqrt(8 * actions) / Xi;
    }

    public double L { get; }
    public double Xi { get; }
    public double CX { get; }
    public double CY { get; }
    public double Epsilon { get; }
    public double LargestPlayerError { get; }
}
