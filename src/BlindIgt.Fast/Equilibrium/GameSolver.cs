using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// Solves the logit equilibrium of every state of a game. With transitions it is a Markov game, solved by safeguarded
/// policy iteration, whose cost hardly depends on the discount. An instance allocates nothing once built, and serves one thread.
/// </summary>
public sealed unsafe class GameSolver
{
    // Newton needs no exact linear solve: the next step mends what this one leaves.
    private const double StepAccuracy = 1e-7;

    // Steps without progress before the slower, sure scheme takes over. On a grid, Newton may wander for several and still win.
    private const int Patience = 12;
    private const double Stretch = 2;

    private readonly Arena _arena = new();
    private readonly GameShape _shape;
    private readonly QreEngine _engine;
    private readonly Bellman? _bellman;
    private readonly double* _guess;
    private readonly double* _residuals;
    private readonly double* _step;
    private readonly double* _bound;
    private readonly double* _move;
    private int _maxIterations = 500;
    private int _iterations;
    private double _gap;
    private double _size;

    /// <summary>Sets aside scratch for states that do not lead to each other.</summary>
    /// <param name="game">Gives the numbers of states and actions.</param>
    public GameSolver(FeatureGame game)
    {
        ArgumentNullException.ThrowIfNull(game);
        _shape = game.Shape;
        _engine = new QreEngine(_arena, _shape);
        Policies = new Policies(_shape);
        Rewards = _arena.Take(_shape.PairCount);
        Payoffs = Rewards;
        _guess = _arena.Take(_shape.States.Length);
        _residuals = _arena.Take(_shape.States.Length);
        _step = _arena.Take(_shape.States.Length);
        _bound = _arena.Take(_shape.States.Length);
        _move = _arena.Take(_shape.States.Length);
    }

    /// <summary>Sets aside scratch for a Markov game.</summary>
    /// <param name="game">Gives the numbers of states and actions.</param>
    /// <param name="transitions">The dynamics.</param>
    /// <param name="discount">Gamma, from 0 to 1. It may be 1 if an episode can end from every state.</param>
    public GameSolver(FeatureGame game, Transitions transitions, double discount)
        : this(game)
    {
        ArgumentNullException.ThrowIfNull(transitions);
        _shape.Require(transitions.Table.Shape, nameof(transitions));
        _bellman = new Bellman(_arena, transitions, discount, lanes: 1);
        Payoffs = _arena.Take(_shape.PairCount);
    }

    /// <summary>The strategies and values from the last solve.</summary>
    public Policies Policies { get; }

    /// <summary>Q from the last solve, in the order of <see cref="FeatureGame.PairIndex"/>: the reward plus the discounted value of what follows.</summary>
    public ReadOnlySpan<double> Q => new(Payoffs, _shape.PairCount);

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

    internal double* Rewards { get; }

    internal double* Payoffs { get; }

    /// <summary>Solves, and leaves the result in <see cref="Policies"/> and <see cref="Q"/>.</summary>
    /// <param name="rewards">The row player's one-step payoff for each pair of actions, as <see cref="FeatureGame.Payoffs"/> writes them.</param>
    /// <param name="temperature">Tau, in the rewards' units.</param>
    /// <param name="warmStart">Start from the last solve: faster if the game has changed little.</param>
    public SolveSummary Solve(ReadOnlySpan<double> rewards, double temperature, bool warmStart = false)
    {
        Guard.Length(rewards.Length, _shape.PairCount, nameof(rewards));
        Guard.Numbers(rewards);
        Guard.Positive(temperature);
        rewards.CopyTo(new Span<double>(Rewards, rewards.Length));
        bool converged = Solve(temperature, warmStart);
        return new()
        {
            Status = converged ? Status.Ok : Status.NotConverged,
            Value = Policies.Value(0),
            Iterations = _iterations,
            DualityGap = _gap,
        };
    }

    /// <summary>Solves for what is in <see cref="Rewards"/>.</summary>
    internal bool Solve(double temperature, bool warm) =>
        Simd.Lanes switch
        {
            8 => Solve<Vec512>(temperature, warm),
            4 => Solve<Vec256>(temperature, warm),
            2 => Solve<Vec128>(temperature, warm),
            _ => Solve<Vec64>(temperature, warm),
        };

    // Newton's method on V = T(V) is policy iteration for both players at once. It is fast, but it can cycle.
    private bool Solve<V>(double temperature, bool warm)
        where V : unmanaged, IVec<V>
    {
        _iterations = 0;
        _bellman?.Refresh();
        for (int s = 0; s < _shape.States.Length; s++)
        {
            _guess[s] = warm ? Policies.Values[s] : 0;
        }

        bool solved = Sweep<V>(temperature, warm, rowRepliesOnly: false, out double residual);
        double best = residual;
        for (int stalls = 0; _bellman is not null && !(solved && residual <= Tolerance(temperature)); )
        {
            if (stalls == Patience)
            {
                return Descend<V>(_bellman, temperature);
            }

            if (!Step(_bellman))
            {
                return false;
            }

            solved = Sweep<V>(temperature, warm: true, rowRepliesOnly: false, out residual);
            stalls = residual < 0.9 * best ? 0 : stalls + 1;
            best = Math.Min(best, residual);
        }

        return solved;
    }

    // Hoffman and Karp's scheme: the row player's full reply to any strategy bounds V from above, and the bounds fall to V.
    // In games like the Big Match they fall ever more slowly, so a slow move is stretched, and kept if its bound is lower.
    private bool Descend<V>(Bellman bellman, double temperature)
        where V : unmanaged, IVec<V>
    {
        Span<double> guess = new(_guess, _shape.States.Length);
        Span<double> bound = new(_bound, guess.Length);
        Span<double> move = new(_move, guess.Length);
        double lowest = double.PositiveInfinity;
        double lastResidual = double.PositiveInfinity;
        for (bool stretched = false; ReplyInFull<V>(bellman, temperature); )
        {
            double total = TensorPrimitives.Sum<double>(guess);
            bool kept = !stretched || total < lowest;
            if (kept)
            {
                TensorPrimitives.Subtract(guess, bound, move);
                guess.CopyTo(bound);
                lowest = total;
            }

            bound.CopyTo(guess);
            if (
                Sweep<V>(temperature, warm: true, rowRepliesOnly: false, out double residual)
                && residual <= Tolerance(temperature)
            )
            {
                return true;
            }

            stretched = kept && residual > 0.3 * lastResidual;
            lastResidual = residual;
            if (stretched)
            {
                TensorPrimitives.MultiplyAdd(move, Stretch, guess, guess);
                Sweep<V>(temperature, warm: true, rowRepliesOnly: false, out _);
            }
        }

        return false;
    }

    private bool ReplyInFull<V>(Bellman bellman, double temperature)
        where V : unmanaged, IVec<V>
    {
        while (Step(bellman))
        {
            Sweep<V>(temperature, warm: true, rowRepliesOnly: true, out double residual);
            if (residual <= 1000 * Tolerance(temperature))
            {
                return true;
            }
        }

        return false;
    }

    private double Tolerance(double temperature) => 64 * VecMath.Epsilon * (_size + temperature);

    private bool Step(Bellman bellman)
    {
        if (_iterations == _maxIterations)
        {
            return false;
        }

        _iterations++;
        bellman.SetPolicies(Policies);
        if (!bellman.Accumulate((Vec64*)_residuals, (Vec64*)_step, StepAccuracy))
        {
            return false;
        }

        Rows.AddScaled<Vec64>(1, _step, _guess, _shape.States.Length);
        return true;
    }

    // Applies the Bellman operator to the guess, state by state. Returns whether every state's game was solved.
    [MethodImpl(AggressiveOptimization)]
    private bool Sweep<V>(double temperature, bool warm, bool rowRepliesOnly, out double residual)
        where V : unmanaged, IVec<V>
    {
        if (_bellman is not null)
        {
            Rows.Copy<V>(Rewards, Payoffs, _shape.PairCount);
            _bellman.AddFuture((Vec64*)_guess, Payoffs, 1);
        }

        StageGame stage = _engine.Game;
        bool solved = true;
        residual = _gap = _size = 0;
        for (int s = 0; s < _shape.States.Length; s++)
        {
            StateLayout state = _shape.States[s];
            double* logs = Policies.Logs + state.Slot;
            double* probabilities = Policies.Probabilities + state.Slot;
            stage.Load<V>(Payoffs + state.FirstPair, state.Rows, state.Columns, temperature);
            if (rowRepliesOnly)
            {
                stage.Respond<V>(probabilities, 1);
                Rows.Copy<V>(stage.Responses, logs, stage.PaddedRows);
                Softmax.Normalise<V>(logs, probabilities, stage.PaddedRows);
            }
            else
            {
                solved &= _engine.Solve<V>(logs, probabilities, warm);
                _gap = Math.Max(_gap, stage.Gap<V>(logs, probabilities) * temperature);
                _iterations += _bellman is null ? _engine.Iterations : 0;
            }

            Policies.Values[s] = (stage.Value<V>(logs, probabilities) * temperature) + stage.Centre;
            _residuals[s] = Policies.Values[s] - _guess[s];
            residual = Math.Max(residual, Math.Abs(_residuals[s]));
            _size = Math.Max(_size, Math.Abs(stage.Centre) + (stage.Range * temperature));
        }

        return solved;
    }
}
