namespace BlindIgt.Fast;

/// <summary>
/// Solves the logit equilibrium of every state of a game. With transitions it is a Markov game, solved by safeguarded
/// policy iteration, whose cost hardly depends on the discount. An instance allocates nothing once built, and serves one thread.
/// </summary>
public sealed class GameSolver
{
    private readonly Arena _arena = new();
    private readonly BellmanOperator? _separateStates;
    private readonly PolicyIteration? _markov;
    private readonly Block _rewards;
    private int _maxIterations = PolicyIteration.DefaultMaxIterations;
    private bool _lastFailed;

    /// <summary>Sets aside scratch for states that do not lead to each other.</summary>
    /// <param name="game">Gives the numbers of states and actions.</param>
    public GameSolver(FeatureGame game)
    {
        ArgumentNullException.ThrowIfNull(game);
        _separateStates = new BellmanOperator(_arena, game.Shape);
        _rewards = _arena.Take(game.PairCount);
        Policies = new Policies(_arena, game.Shape);
    }

    /// <summary>Sets aside scratch for a Markov game.</summary>
    /// <param name="game">Gives the numbers of states and actions.</param>
    /// <param name="transitions">The dynamics.</param>
    /// <param name="discount">Gamma, from 0 to 1. It may be 1 if an episode can end from every state.</param>
    public GameSolver(FeatureGame game, Transitions transitions, double discount)
    {
        ArgumentNullException.ThrowIfNull(game);
        ArgumentNullException.ThrowIfNull(transitions);
        game.Shape.Require(transitions.Table.Shape, nameof(transitions));
        _markov = new PolicyIteration(_arena, game.Shape, transitions, discount);
        _rewards = _arena.Take(game.PairCount);
        Policies = new Policies(_arena, game.Shape);
    }

    /// <summary>The strategies and values from the last solve.</summary>
    public Policies Policies { get; }

    /// <summary>Q from the last solve, in the order of <see cref="FeatureGame.PairIndex"/>: the reward plus the discounted value of what follows.</summary>
    public ReadOnlySpan<double> Q => (_markov?.Payoffs ?? _rewards).Span;

    /// <summary>The policy evaluations after which a Markov solve gives up with <see cref="Status.NotConverged"/>: 500 unless set.</summary>
    public int MaxIterations
    {
        get => _maxIterations;
        set
        {
            Guard.InRange(value, 1, int.MaxValue, nameof(MaxIterations));
            _maxIterations = value;
        }
    }

    /// <summary>Solves, and leaves the result in <see cref="Policies"/> and <see cref="Q"/>.</summary>
    /// <param name="rewards">The row player's one-step payoff for each pair of actions, as <see cref="FeatureGame.Payoffs"/> writes them.</param>
    /// <param name="temperature">Tau, in the rewards' units.</param>
    /// <param name="warmStart">Start from the last solve: faster if the game has changed little.</param>
    public SolveSummary Solve(ReadOnlySpan<double> rewards, double temperature, bool warmStart = false)
    {
        Guard.Length(rewards.Length, _rewards.Length, nameof(rewards));
        Guard.Numbers(rewards);
        Guard.Positive(temperature);
        using Arena.Loan loan = _arena.Lend(this);
        rewards.CopyTo(_rewards);

        // What a failed solve left may be anywhere, and is no start.
        bool warm = warmStart && !_lastFailed;
        _markov?.MaxIterations = _maxIterations;
        BellmanPass pass = _markov?.Solve(_rewards, temperature, warm, Policies)
            ?? _separateStates!.Solve(_rewards, temperature, warm, Policies);
        _lastFailed = !pass.Solved;
        return new()
        {
            Status = pass.Solved ? Status.Ok : Status.NotConverged,
            Value = Policies.Value(0),
            Iterations = pass.Iterations,
            DualityGap = pass.Gap,
        };
    }
}
