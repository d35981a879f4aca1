namespace BlindIgt.Fast;

/// <summary>
/// How play depends on scaled beta. A model is immutable, so threads share it, and each does its computing in a
/// <see cref="ModelWorkspace"/> of its own.
/// </summary>
internal abstract class Model(FeatureGame game, Transitions? transitions, double discount)
{
    /// <summary>Past this length of scaled beta, a logit has too few digits left to compare two likelihoods by.</summary>
    public const double FarthestRadius = 1e11;

    public FeatureGame Game { get; } = game;

    public GameShape Shape => Game.Shape;

    public FeatureTable Table => Game.Table;

    /// <summary>The length of beta.</summary>
    public int Count => Table.Count;

    public Transitions? Transitions { get; } = transitions;

    public double Discount { get; } = discount;

    public abstract FeatureKind Kind { get; }

    /// <summary>The length of scaled beta up to which searches go as a rule. It keeps range / tau within what the solvers promise.</summary>
    public abstract double Radius { get; }

    /// <summary>Whether a state's game changes with the play in other states, so that no state can be solved or judged alone.</summary>
    public abstract bool LinksStates { get; }

    /// <summary>The length of a row of derivatives, padding included.</summary>
    public abstract int Width { get; }

    /// <summary>The states by size, if this model can take one in each lane.</summary>
    public LaneGroups? Groups => LinksStates || Count > LaneGroups.MostFeatures ? null : Shape.Groups;

    /// <summary>The model of states that do not lead to each other.</summary>
    public static Model Of(FeatureGame game)
    {
        ArgumentNullException.ThrowIfNull(game);
        return new PayoffModel(game, null, 0);
    }

    /// <summary>The model of a Markov game.</summary>
    public static Model Of(FeatureGame game, Transitions transitions, double discount, FeatureKind features)
    {
        ArgumentNullException.ThrowIfNull(game);
        ArgumentNullException.ThrowIfNull(transitions);
        Guard.InRange((int)features, 0, (int)FeatureKind.Reward, nameof(features));
        game.Shape.Require(transitions.Table.Shape, nameof(transitions));
        transitions.CheckDiscount(discount);
        return features == FeatureKind.Q
            ? new PayoffModel(game, transitions, discount)
            : new RewardModel(game, transitions, discount);
    }

    /// <summary>The same kind of model, of another game or other dynamics.</summary>
    public abstract Model With(FeatureGame otherGame, Transitions? otherTransitions);

    /// <summary>A copy that neither a redrawn game nor re-estimated transitions can change.</summary>
    public Model Frozen() => With(Game.Frozen(), Transitions?.Frozen());

    public abstract ModelWorkspace CreateWorkspace(Arena arena);

    /// <summary>Sets aside room for <see cref="ModelWorkspace.Linearise"/> to fill.</summary>
    public abstract LinearGame CreateLinearGame(Arena arena);

    /// <summary>Turns features . beta for each pair into Q / tau, given V / tau.</summary>
    public abstract void ToQ(ReadOnlySpan<double> values, Span<double> pairs);

    /// <summary>Turns features . beta for each pair into the reward over tau, or NaN where it cannot be known.</summary>
    public abstract void ToRewards(ReadOnlySpan<double> values, Span<double> pairs);
}
