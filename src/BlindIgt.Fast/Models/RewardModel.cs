namespace BlindIgt.Fast;

/// <summary>Features of the one-step reward: each state's game goes through the Markov equilibrium of them all.</summary>
internal sealed class RewardModel(FeatureGame game, Transitions transitions, double discount, Anchor anchor)
    : Model(game, transitions, discount, anchor)
{
    public override FeatureKind Kind => FeatureKind.Reward;

    // Q sums many rewards, so beta has less room than with features of Q.
    public override double Radius => 1e4;

    // The noisier player's entropy enters the other's logits times the ratio.
    public override double MostLogRatio => Math.Log(1e6);

    public override bool LinksStates => true;

    public override int Width => Simd.Pad(Parameters + 1);

    public override ModelWorkspace CreateWorkspace(Arena arena) => new RewardWorkspace(arena, this);

    public override LinearGame CreateLinearGame(Arena arena) => new(this, arena.Take((long)Shape.PairCount * Width));

    public override void ToQ(ReadOnlySpan<double> values, Span<double> pairs) =>
        Bellman.AddFuture(Transitions!.Table, Discount, values, pairs);

    public override void ToRewards(ReadOnlySpan<double> values, Span<double> pairs)
    {
        // The features describe the rewards already.
    }

    protected override Model Create(FeatureGame otherGame, Transitions? otherTransitions, Anchor otherAnchor) =>
        new RewardModel(otherGame, otherTransitions!, Discount, otherAnchor);
}
