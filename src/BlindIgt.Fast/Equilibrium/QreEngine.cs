namespace BlindIgt.Fast;

/// <summary>
/// Finds the logit equilibrium of a <see cref="StageGame"/>: by <see cref="LogitIteration"/> where that contracts, and
/// otherwise by Newton's method on the logits, following the equilibrium from a high temperature down to the one asked for.
/// </summary>
internal sealed unsafe class QreEngine(Arena arena, GameShape shape)
{
    public const int DefaultMaxIterations = 2000;

    // Newton converges from uniform play up to about this range / tau.
    private const double StartingRange = 12;

    // The bend of a step is the sum of p move^2: how far exp takes the probabilities from their linear model.
    // Times the range, it bounds the error that the step leaves in the logits.
    private const double SmallBend = 0.03;
    private const double ErrorOnPath = 2;
    private const double ErrorAtEnd = 1e-12;

    private const double MostGrowth = 16;
    private const int LargeStepsPerStage = 12;
    private const int StepsPerStage = 48;

    private readonly Block _step = arena.Take(shape.MostSlots);
    private readonly Block _tangent = arena.Take(shape.MostSlots);
    private readonly Block _anchor = arena.Take(shape.MostSlots);
    private int _budget;

    public StageGame Game { get; } = new(arena, shape);

    public QreJacobian Jacobian { get; } = new(arena, shape);

    public int MaxIterations { get; set; } = DefaultMaxIterations;

    public int Iterations => MaxIterations - Math.Max(_budget, 0);

    /// <summary>
    /// Solves the loaded game, from the logits in <paramref name="logs"/> if <paramref name="warm"/>. Converged or not,
    /// it leaves a pair of strategies, and the game's responses to them.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Solve<V>(double* logs, double* probabilities, bool warm)
        where V : unmanaged, IVec<V>
    {
        _budget = MaxIterations;
        Rows.Copy<V>(warm ? logs : Game.Bias, warm ? _anchor : logs, Game.SlotCount);
        if (
            Game.Range <= LogitIteration.MostRange
            && LogitIteration.TrySolve<V>(Game, logs, probabilities, _step, ref _budget)
        )
        {
            return true;
        }

        Rows.Copy<V>(warm ? _anchor : Game.Bias, logs, Game.SlotCount);
        Game.Normalise<V>(logs, probabilities);
        bool converged = warm && Game.Range <= StageGame.MostRange && Correct<V>(logs, probabilities, 1, ErrorAtEnd);

        // A path is lost only by cutting a corner, so each new try keeps closer to it.
        for (double error = ErrorOnPath; !converged && Game.Range <= StageGame.MostRange && error > 1e-4; error /= 100)
        {
            converged = FollowPath<V>(logs, probabilities, error);
        }

        Game.Respond<V>(probabilities, 1);
        return converged;
    }

    // Lambda scales the game from 0, where play is uniform, to 1. The logits of unused actions are nearly linear in it
    // and the others nearly constant, so the tangent predicts well over long stretches.
    private bool FollowPath<V>(double* logs, double* probabilities, double error)
        where V : unmanaged, IVec<V>
    {
        nint slots = Game.SlotCount;
        double reached = 0;
        double lambda = Math.Min(1, StartingRange / Game.Range);
        Rows.Copy<V>(Game.Bias, _anchor, slots);
        Rows.Fill<V>(0, _tangent, slots);
        while (_budget > 0)
        {
            Rows.Copy<V>(_anchor, logs, slots);
            Rows.AddScaled<V>(reached > 0 ? (lambda / reached) - 1 : 0, _tangent, logs, slots);
            Game.Normalise<V>(logs, probabilities);
            if (!Correct<V>(logs, probabilities, lambda, lambda == 1 ? ErrorAtEnd : error))
            {
                if (lambda < reached * 1.02)
                {
                    return false;
                }

                lambda = reached > 0 ? Math.Sqrt(lambda * reached) : lambda / 2;
                continue;
            }

            if (lambda == 1)
            {
                return true;
            }

            Rows.Copy<V>(logs, _anchor, slots);
            Subtract<V>(logs, Game.Bias, _tangent);
            Jacobian.Solve<Vec64>(_tangent, 1);
            reached = lambda;
            lambda = Math.Min(1, lambda * (1 + Math.Max(0.01, Reach<V>(logs, _tangent, MostGrowth, lambda))));
        }

        return false;
    }

    // Damped Newton at one lambda, until a whole step leaves no more than this error.
    [MethodImpl(AggressiveOptimization)]
    private bool Correct<V>(double* logs, double* probabilities, double lambda, double error)
        where V : unmanaged, IVec<V>
    {
        for (int large = 0, steps = 0; large < LargeStepsPerStage && steps < StepsPerStage && --_budget >= 0; steps++)
        {
            Game.Respond<V>(probabilities, lambda);
            Jacobian.Factor<V>(Game, probabilities, lambda);
            Subtract<V>(Game.Responses, logs, _step);
            Jacobian.Solve<Vec64>(_step, 1);
            V relative = default;
            V bends = default;
            for (nint i = 0; i < Game.SlotCount; i += V.Count)
            {
                V move = V.Load(_step + i);
                relative = V.Max(relative, V.Abs(move) / (1.0 - V.Load(logs + i)));
                bends = V.MulAdd(V.Load(probabilities + i) * move, move, bends);
            }

            double bend = V.Sum(bends);
            if (!double.IsFinite(bend))
            {
                return false;
            }

            double share = Reach<V>(logs, _step, 1, lambda);
            Rows.AddScaled<V>(share, _step, logs, Game.SlotCount);
            Game.Normalise<V>(logs, probabilities);
            bool small = share == 1 && bend <= SmallBend;

            // The bend does not see actions that are hardly played, and their log-probabilities are part of the answer.
            if (small && bend * (1 + (lambda * Game.Range)) <= error && (lambda < 1 || V.Largest(relative) <= 1e-5))
            {
                return true;
            }

            large += small ? 0 : 1;
        }

        return false;
    }

    // How far along a direction the logits can go before the linear model stops holding. An action matters once its
    // probability times the range nears 1. One that matters may change by a bounded factor; one that does not may
    // fall freely, and rise until it just begins to.
    [MethodImpl(AggressiveOptimization)]
    private double Reach<V>(double* logs, double* direction, double most, double lambda)
        where V : unmanaged, IVec<V>
    {
        V steepest = 1 / most;
        V threshold = -1.0 - VecMath.Log<V>(1 + (lambda * Game.Range));
        for (nint i = 0; i < Game.SlotCount; i += V.Count)
        {
            V move = V.Load(direction + i);
            V below = V.Max(threshold - V.Load(logs + i), default);
            steepest = V.Max(steepest, V.Max(move / (below + 2.0), move / V.MulAdd(below, -1e6, -3.0)));
        }

        return Math.Min(most, 1 / V.Largest(steepest));
    }

    [MethodImpl(AggressiveInlining)]
    private void Subtract<V>(double* a, double* b, double* destination)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; i < Game.SlotCount; i += V.Count)
        {
            ((V.Load(a + i) - V.Load(b + i)) & V.Equal(V.Load(Game.Bias + i), default)).Store(destination + i);
        }
    }
}
