namespace BlindIgt.Fast;

/// <summary>
/// The trial of a <see cref="RecoverySetting"/> with a discount. As in the paper, Q is drawn first, and the true rewards
/// are what the Bellman equation then makes them.
/// </summary>
internal sealed class MarkovRecoveryTrial : Trial
{
    private readonly RecoverySetting _setting;
    private readonly RandomGame _random;
    private readonly GameSolver _solver;
    private readonly PlayCounts _counts;
    private readonly TransitionCounts? _moves;
    private readonly Transitions _assumed;
    private readonly Estimator[] _estimators;
    private readonly double[] _trueRewards;
    private readonly double[] _rewards;
    private readonly double[] _theta;
    private readonly double _discount;

    public MarkovRecoveryTrial(RecoverySetting setting, double discount)
    {
        _setting = setting;
        _discount = discount;
        _random = new RandomGame(
            setting.States,
            setting.Rows,
            setting.Columns,
            setting.Features,
            successors: setting.States
        );
        FeatureGame game = _random.Game;
        _solver = new GameSolver(game);
        _counts = new PlayCounts(game);
        _moves = setting.EstimatedDynamics is null ? null : new TransitionCounts(game, game.PairCount * setting.States);
        _assumed = _moves is null ? _random.Transitions! : new Transitions(_moves);
        _estimators =
        [
            .. setting.Methods.Select(method =>
                Estimator.Create(method, Model.Of(game, _assumed, discount, FeatureKind.Q), FitSettings.Default)
            ),
        ];
        _trueRewards = new double[game.PairCount];
        _rewards = new double[game.PairCount];
        _theta = new double[game.FeatureCount];
    }

    public override void Run(ref RandomSource random, Tally tally)
    {
        _random.Redraw(ref random);
        _random.Game.Payoffs(_random.Theta, _trueRewards);
        bool solved = _solver.Solve(_trueRewards, _setting.Temperature).Status == Status.Ok;
        Bellman.AddFuture(_random.Transitions!.Table, -_discount, _solver.Policies.Values, _trueRewards);
        _counts.Clear();
        if (_moves is null)
        {
            Draw.Plays(ref random, _solver.Policies, _setting.Samples, _counts);
        }
        else
        {
            _moves.Clear();
            Draw.Plays(ref random, _solver.Policies, _random.Transitions, _setting.Samples, _counts, _moves);
            _assumed.Reestimate(_moves, _setting.EstimatedDynamics!.Value);
        }

        for (int series = 0; series < _estimators.Length; series++)
        {
            FitSummary fit = _estimators[series].Fit(_counts, Scale.Norm(1), _theta);
            _estimators[series].RecoverRewards(_rewards);
            double largest = double.NaN;
            for (int pair = 0; pair < _rewards.Length; pair++)
            {
                largest = double.MaxNumber(largest, Math.Abs(_rewards[pair] - _trueRewards[pair]));
            }

            _setting.Record(tally, series, solved ? fit : default, _theta, _random.Theta, largest);
        }
    }
}
