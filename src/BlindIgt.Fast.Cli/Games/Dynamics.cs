namespace BlindIgt.Fast.Cli;

/// <summary>What makes a game a Markov game.</summary>
internal sealed record Dynamics(Transitions Transitions, double Discount, FeatureKind Features)
{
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
