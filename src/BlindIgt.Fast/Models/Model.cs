namespace BlindIgt.Fast;

/// <summary>
/// How play depends on a point: scaled beta and then, if each player has a temperature, the logarithm of the column player's 1 / tau
/// over the row player's. A model is immutable, so threads share it, and each does its computing in a
/// <see cref="ModelWorkspace"/> of its own.
/// </summary>
internal abstract class Model(FeatureGame game, Transitions? transitions, double discount, Anchor anchor)
{
    public FeatureGame Game { get; } = game;

    public GameShape Shape => Game.Shape;

    public FeatureTable Table => Game.Table;

    /// <summary>The length of beta.</summary>
    public int Count => Table.Count;

    /// <summary>The length of a point.</summary>
    public int Parameters => IsTilted ? Count + 1 : Count;

    public Anchor Anchor { get; } = anchor;

    /// <summary>Whether each player has a temperature.</summary>
    public bool IsTilted => Anchor != Anchor.Shared;

    /// <summary>Whether it is the paper's: zero-sum, with one temperature.</summary>
    public bool IsPlain => !IsTilted && !Game.IsGeneralSum;

    /// <summary>Whether a small change of the point can move play to another equilibrium.</summary>
    public virtual bool HasJumps => false;

    public Transitions? Transitions { get; } = transitions;

    public double Discount { get; } = discount;

    public abstract FeatureKind Kind { get; }

    /// <summary>The length of scaled beta up to which searches go as a rule. It keeps range / tau within what the solvers promise.</summary>
    public abstract double Radius { get; }

    /// <summary>
    /// How far a likelihood that is still rising is followed. Past 1e11 a logit has too few digits left to compare two likelihoods by.
    /// With two temperatures, every point is a search of its own, and the solvers soon fail slowly.
    /// </summary>
    public double FarthestRadius => IsTilted ? 10 * Radius : 1e11;

    /// <summary>The largest size of the temperatures' log-ratio that searches go to.</summary>
    public virtual double MostLogRatio => double.PositiveInfinity;

    /// <summary>Whether a state's game changes with the play in other states, so that no state can be solved or judged alone.</summary>
    public abstract bool LinksStates { get; }

    /// <summary>The length of a row of derivatives, padding included.</summary>
    public abstract int Width { get; }

    /// <summary>The states by size, if this model can take one in each lane.</summary>
    public LaneGroups? Groups => !IsPlain || LinksStates || Count > LaneGroups.MostFeatures ? null : Shape.Groups;

    /// <summary>The model of states that do not lead to each other.</summary>
    public static Model Of(FeatureGame game)
    {
        ArgumentNullException.ThrowIfNull(game);
        return game.IsGeneralSum
            ? new GeneralSumModel(game, Anchor.Shared)
            : new PayoffModel(game, null, 0, Anchor.Shared);
    }

    /// <summary>The model of a Markov game.</summary>
    public static Model Of(FeatureGame game, Transitions transitions, double discount, FeatureKind features)
    {
        ArgumentNullException.ThrowIfNull(game);
        ArgumentNullException.ThrowIfNull(transitions);
        Guard.InRange((int)features, 0, (int)FeatureKind.Reward, nameof(features));
        game.RequireZeroSum();
        game.Shape.Require(transitions.Table.Shape, nameof(transitions));
        transitions.CheckDiscount(discount);
        return features == FeatureKind.Q
            ? new PayoffModel(game, transitions, discount, Anchor.Shared)
            : new RewardModel(game, transitions, discount, Anchor.Shared);
    }

    /// <summary>The same kind of model, of another game or other dynamics.</summary>
    public Model With(FeatureGame otherGame, Transitions? otherTransitions) =>
        Create(otherGame, otherTransitions, Anchor);

    public Model Anchored(Anchor other) => Create(Game, Transitions, other);

    [MethodImpl(AggressiveInlining)]
    public Tilt TiltAt(ReadOnlySpan<double> point) => IsTilted ? Tilt.At(Anchor, point[Count]) : Tilt.Even;

    public Policies CreatePolicies(Arena arena) => new(arena, Shape, Game.IsGeneralSum);

    /// <summary>A copy that neither a redrawn game nor re-estimated transitions can change.</summary>
    public Model Frozen() => With(Game.Frozen(), Transitions?.Frozen());

    public abstract ModelWorkspace CreateWorkspace(Arena arena);

    /// <summary>Sets aside room for <see cref="ModelWorkspace.Linearise"/> to fill.</summary>
    public abstract LinearGame CreateLinearGame(Arena arena);

    /// <summary>Turns features . beta for each pair into Q / tau, given V / tau.</summary>
    public abstract void ToQ(ReadOnlySpan<double> values, Span<double> pairs);

    /// <summary>Turns features . beta for each pair into the reward over tau, or NaN where it cannot be known.</summary>
    public abstract void ToRewards(ReadOnlySpan<double> values, Span<double> pairs);

    protected abstract Model Create(FeatureGame otherGame, Transitions? otherTransitions, Anchor otherAnchor);
}
