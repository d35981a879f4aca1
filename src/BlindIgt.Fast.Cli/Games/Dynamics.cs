namespace BlindIgt.Fast.Cli;

/// <summary>What makes a game a Markov game.</summary>
internal sealed record Dynamics(Transitions Transitions, double Discount, FeatureKind Features)
{
    // Two players' features may miss a sum of 0 by this share of their size.
    private const double SumRounding = 1e-12;

    /// <summary>Refuses a game in which the column player's own features are not minus the row player's.</summary>
    public static void RequireZeroSum(LabelledGame game)
    {
        static bool Cancel(double own, double other) =>
            Math.Abs(own + other) <= SumRounding * (Math.Abs(own) + Math.Abs(other));
        if (game.ColumnValues?.Zip(game.Values, Cancel).Contains(false) == true)
        {
            throw new InputException(
                "--discount makes a Markov game, which must be zero-sum, and here the two players' payoffs do not sum to 0. "
                    + "Leave it out to take each state as a game of its own, or give the row player's payoffs alone."
            );
        }
    }

    /// <summary>Refuses a discount of 1 unless every episode can end.</summary>
    public static Dynamics Checked(LabelledGame game, Transitions transitions, double discount, FeatureKind features)
    {
        if (discount == 1 && transitions.FindEndlessState() is int state)
        {
            throw new InputException(
                $"--discount 1 needs every episode to end, but none can from state {Words.Quote(game.States[state])}. Use a discount below 1."
            );
        }

        return new(transitions, discount, features);
    }
}
