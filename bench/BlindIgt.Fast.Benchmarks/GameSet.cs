using static BlindIgt.Fast.Benchmarks.Timing;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>Random square games of one shape, each built as a user would build it, with one sample of plays.</summary>
internal sealed class GameSet
{
    private readonly double[][] _features;
    private readonly int _states;
    private readonly int _actions;

    public GameSet(int states, int actions, int features, double temperature, long plays, int count)
    {
        _states = states;
        _actions = actions;
        var drawn = new RandomGame(states, actions, actions, features);
        var solver = new GameSolver(drawn.Game);
        double[] payoffs = new double[drawn.Game.PairCount];
        _features = new double[count][];
        Samples = new PlayCounts[count];
        for (int i = 0; i < count; i++)
        {
            var random = new RandomSource(1, 0, i);
            drawn.Redraw(ref random);
            drawn.Game.Payoffs(drawn.Theta, payoffs);
            Require(solver.Solve(payoffs, temperature).Status);
            _features[i] = [.. drawn.Features];
            Samples[i] = new PlayCounts(drawn.Game);
            Draw.Plays(ref random, solver.Policies, plays, Samples[i]);
        }

        Games = NewGames();
    }

    public FeatureGame[] Games { get; }

    public PlayCounts[] Samples { get; }

    /// <summary>The same games again, which no estimator has met.</summary>
    public FeatureGame[] NewGames()
    {
        int[] sizes = [.. Enumerable.Repeat(_actions, _states)];
        return
        [
            .. _features.Select(own => new FeatureGame(
                sizes,
                sizes,
                own.Length / (_states * _actions * _actions),
                own
            )),
        ];
    }

    /// <summary>Cold fits, each by an estimator of its own.</summary>
    public Work Fits(Estimator[] estimators)
    {
        double[] theta = new double[Games[0].FeatureCount];
        Scale scale = Scale.Norm(1);
        void Pass()
        {
            for (int i = 0; i < estimators.Length; i++)
            {
                estimators[i].Fit(Samples[i], scale, theta);
            }
        }

        return new(Pass, estimators.Length);
    }

    public Peer[] LikelihoodOnEigen()
    {
        IEnumerable<double> Totals(PlayCounts counts) =>
            from s in Enumerable.Range(0, _states)
            from i in Enumerable.Range(0, 2 * _actions)
            select i < _actions ? counts.Row(s, i) : counts.Column(s, i - _actions);
        return Peer.Make(
            ["mle_fixed"],
            (_actions, _states, Games.Length),
            [.. _features.SelectMany(own => own)],
            [.. Samples.SelectMany(Totals)],
            Games.Length
        );
    }
}
