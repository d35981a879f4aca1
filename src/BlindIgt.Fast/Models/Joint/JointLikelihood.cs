using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>The log-likelihood of the choices, the outcomes and the moves together, in the game's <see cref="Unknowns"/> at one beta.</summary>
internal sealed class JointLikelihood : IWideObjective
{
    // A solve that fails takes a thousand times as long as one that does not. So once play past this sharpness has failed, none
    // nearly as sharp is tried again.
    private const double LeastHopeless = 1e3;
    private const double NearlyAsSharp = 0.5;

    private readonly Model _model;
    private readonly (Unknowns Part, Range Own)[] _parts;
    private readonly BellmanOperator? _separateStates;
    private readonly GeneralSumStages? _generalSum;
    private readonly Sample _sample;
    private readonly PolicyIteration? _markov;
    private readonly BackwardChain? _backward;
    private readonly ChoiceCurvature _choices;
    private readonly Block _rewards;
    private readonly double[] _beta;
    private readonly double[] _slopes;
    private readonly double[] _perPair;
    private bool _isWarm;
    private double _hopeless = double.PositiveInfinity;

    public JointLikelihood(Model model, Sample sample, Evidence evidence)
    {
        var arena = new Arena();
        _model = model;
        _sample = sample;
        Features = model.Game.Features();
        Payoffs = evidence.Outcomes.Length == 0 ? null : new(evidence.Outcomes, Features);
        Moves = evidence.Moves is null
            ? null
            : new(model.Game, evidence.Moves, evidence.Smoothing == Smoothing.None, model.Discount);
        int split = Payoffs?.Start.Length ?? 0;
        (Unknowns? Part, Range Own)[] parts = [(Payoffs, ..split), (Moves, split..)];
        _parts = [.. parts.Where(entry => entry.Part is not null).Select(entry => (entry.Part!, entry.Own))];
        Start = [.. _parts.SelectMany(entry => entry.Part.Start)];
        if (model.LinksStates)
        {
            Transitions transitions = Moves?.Transitions ?? model.Transitions!.Listed(model.Game);
            _markov = new PolicyIteration(arena, model.Shape, transitions, model.Discount);
            _backward = new BackwardChain(arena, transitions.Table, model.Discount);
        }
        else if (model.Game.IsGeneralSum)
        {
            _generalSum = new GeneralSumStages(arena, model.Shape);
        }
        else
        {
            _separateStates = new BellmanOperator(arena, model.Shape);
        }

        _choices = new ChoiceCurvature(arena, sample, model.Game.IsGeneralSum);
        _rewards = arena.Take(model.Game.PayoffCount);
        Equilibrium = model.CreatePolicies(arena);
        _beta = new double[model.Count];
        _slopes = new double[_rewards.Length];
        _perPair = new double[_rewards.Length];
        Weight = sample.Size;
    }

    public double Weight { get; }

    public bool HasJumps => _model.HasJumps;

    public double[] Start { get; }

    public UnknownPayoffs? Payoffs { get; }

    public UnknownMoves? Moves { get; }

    /// <summary>Pair by pair, at the point last evaluated, like the members that follow.</summary>
    public double[] Features { get; }

    public Policies Equilibrium { get; }

    /// <summary>Twice what the outcomes and the moves have given up of their own log-likelihood.</summary>
    public double Deviance { get; private set; }

    /// <summary>Sets beta, and any log-ratio after it. Unless it is near the last, the next solve starts from cold.</summary>
    public void MoveTo(ReadOnlySpan<double> beta, bool isNear)
    {
        beta[.._beta.Length].CopyTo(_beta);
        Equilibrium.Tilt = _model.TiltAt(beta);
        _isWarm &= isNear;
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double own = 0;
        foreach ((Unknowns part, Range range) in _parts)
        {
            own += part.Place(point[range]);
        }

        Deviance = -2 * own;
        for (int pair = 0; pair < _rewards.Length; pair++)
        {
            _rewards[pair] = Short.Dot(_beta, Features.AsSpan(pair * _beta.Length));
        }

        _isWarm = double.IsFinite(own) && SolveUnlessHopeless();
        if (!_isWarm)
        {
            return double.NegativeInfinity;
        }

        double value = _choices.FindSlopes(_markov?.Payoffs ?? _rewards, Equilibrium, _slopes);
        if (_backward?.AddFuture(Equilibrium, _slopes) == false)
        {
            return double.NegativeInfinity;
        }

        Array.Clear(_perPair);
        foreach ((Unknowns part, Range range) in _parts)
        {
            part.Differentiate(new(_slopes, _beta[0], Equilibrium.Values), gradient[range], _perPair);
        }

        _choices.Factor(Equilibrium, _perPair);
        return value + own;
    }

    public void Precondition(Span<double> vector)
    {
        Array.Clear(_perPair);
        foreach ((Unknowns part, Range range) in _parts)
        {
            part.Spread(vector[range], _perPair);
        }

        _choices.Resist(Equilibrium, _perPair);
        foreach ((Unknowns part, Range range) in _parts)
        {
            part.Retract(_perPair, vector[range]);
        }
    }

    /// <summary>The gradient in beta, and in any log-ratio.</summary>
    public double[] BetaGradient()
    {
        double[] gradient = new double[_model.Parameters];
        for (int pair = 0; pair < _slopes.Length; pair++)
        {
            Short.AddScaled(_slopes[pair], Features.AsSpan(pair * _beta.Length, _beta.Length), gradient);
        }

        if (_model.IsTilted)
        {
            double ofFuture = _backward is null
                ? 0
                : _model
                    .Shape.States.Select((state, s) => _backward.FlowSlopes[s] * Equilibrium.EntropyLeadSlope(state))
                    .Sum();
            gradient[^1] = _choices.RatioSlope + ofFuture;
        }

        return gradient;
    }

    /// <summary>The model with its unknowns as they now are.</summary>
    public Model FittedModel() =>
        _model.With(
            Payoffs is null ? _model.Game : _model.Game.With(Features),
            Moves?.Transitions.Frozen() ?? _model.Transitions
        );

    private bool SolveUnlessHopeless()
    {
        Tilt tilt = Equilibrium.Tilt;
        double ofEntropy = _model.LinksStates ? 1 / Math.Min(tilt.Row, tilt.Column) : 0;
        double sharpness =
            Math.Max(tilt.Row, tilt.Column)
            * (TensorPrimitives.Max<double>(_rewards) - TensorPrimitives.Min<double>(_rewards) + ofEntropy);
        if (!(sharpness < _hopeless))
        {
            return false;
        }

        bool solved = Solve();
        if (!solved && sharpness > LeastHopeless)
        {
            _hopeless = NearlyAsSharp * sharpness;
        }

        return solved;
    }

    private bool Solve()
    {
        if (_generalSum is null)
        {
            return (
                _markov?.Solve(_rewards, 1, _isWarm, Equilibrium)
                ?? _separateStates!.Solve(_rewards, 1, _isWarm, Equilibrium)
            ).Solved;
        }

        bool solved = true;
        for (int s = 0; solved && s < _model.Shape.States.Length; s++)
        {
            _generalSum.Load(s, _rewards, 1, Equilibrium.Tilt);
            solved = _generalSum.Solve(s, BranchChoice.Likeliest, _sample, Equilibrium);
        }

        return solved;
    }
}
