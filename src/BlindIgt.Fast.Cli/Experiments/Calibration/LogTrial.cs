namespace BlindIgt.Fast.Cli;

/// <summary>A way to simulate a log, with a known truth.</summary>
/// <param name="Game">The true game.</param>
/// <param name="Theta">Its weights. The first is fixed in the fit.</param>
/// <param name="Temperature">The true tau.</param>
/// <param name="Episodes">In each cluster. In a matrix game an episode is one play, of a state that the clusters take in turn.</param>
internal sealed record LogDesign(FeatureGame Game, double[] Theta, double Temperature, int Episodes)
{
    /// <summary>With more than one, each has habits of its own, and the fit is told of them.</summary>
    public int Clusters { get; init; } = 1;

    /// <summary>The dynamics, which the fit must estimate. There is no discount.</summary>
    public Transitions? Transitions { get; init; }

    /// <summary>Draws an outcome with a given mean, if the fit must estimate the payoffs.</summary>
    public OutcomeDraw? Outcome { get; init; }
}

internal delegate double OutcomeDraw(ref RandomSource random, double mean);

/// <summary>Simulates a log and fits it twice: as the report does, and with the game taken as known and the plays as independent.</summary>
internal sealed class LogTrial : Trial
{
    // A cluster's habits are Dirichlet with this many plays' worth of the equilibrium, as in Selten and Chmura's groups.
    private const int HabitPlays = 40;

    private readonly LogDesign _design;
    private readonly double[] _rewards;
    private readonly Policies _equilibrium;
    private readonly int[] _rows;
    private readonly int[] _columns;

    public LogTrial(LogDesign design)
    {
        FeatureGame game = design.Game;
        _design = design;
        _rewards = new double[game.PairCount];
        game.Payoffs(design.Theta, _rewards);
        GameSolver solver = design.Transitions is null ? new(game) : new(game, design.Transitions, 1);
        if (solver.Solve(_rewards, design.Temperature).Status != Status.Ok)
        {
            throw new NotConvergedException(design.Temperature);
        }

        _equilibrium = solver.Policies;
        _rows = [.. Enumerable.Range(0, game.StateCount).Select(game.RowCount)];
        _columns = [.. Enumerable.Range(0, game.StateCount).Select(game.ColumnCount)];
    }

    /// <summary>Records whether tau's interval covers, log(lambda / truth), and whether the model is rejected.</summary>
    public override void Run(ref RandomSource random, Tally tally)
    {
        var log = new Log(new(_design.Game), new(_rows, _columns), new(_design.Game), new(_design.Game));
        for (int cluster = 0; cluster < _design.Clusters; cluster++)
        {
            PlayCluster(ref random, cluster, log);
        }

        FeatureGame game = _design.Outcome is null ? _design.Game : new(_rows, _columns, 1, log.Outcomes.Means());
        MleEstimator estimator = _design.Transitions is null
            ? new(game)
            : new(game, new(log.Moves), 1, FeatureKind.Reward);
        var all = new FitOptions
        {
            Outcomes = _design.Outcome is null ? null : log.Outcomes,
            Moves = _design.Transitions is null ? null : log.Moves,
            Clusters = _design.Clusters > 1 ? log.Clusters : null,
        };
        foreach ((int series, FitOptions options) in new[] { all, new() }.Index())
        {
            FitReport report = FitReport.Create(estimator, log.Counts, Scale.FixedWeight(0, _design.Theta[0]), options);
            double covered = report.Intervals?.Temperature.Contains(_design.Temperature) == true ? 1 : 0;
            tally.Record(
                series,
                Status.Ok,
                covered,
                Math.Log(_design.Temperature / report.Summary.Temperature),
                report.Diagnostics.Contains(Diagnostic.ModelRejected) ? 1 : 0
            );
        }
    }

    private void PlayCluster(ref RandomSource random, int cluster, Log log)
    {
        double[] Urn(ReadOnlySpan<double> chances) => [.. chances.ToArray().Select(chance => HabitPlays * chance)];
        (double[] Row, double[] Column)[] urns =
        [
            .. _rows.Select((_, s) => (Urn(_equilibrium.Row(s)), Urn(_equilibrium.Column(s)))),
        ];
        for (int episode = 0; episode < _design.Episodes; episode++)
        {
            for (int s = _design.Transitions is null ? cluster % _rows.Length : 0; s != Transition.End;)
            {
                int row = Choose(ref random, urns[s].Row);
                int column = Choose(ref random, urns[s].Column);
                s = Record(ref random, cluster, new(s, row, column), log);
            }
        }
    }

    // Polya's urn: putting back one more of what was drawn is the same as drawing from Dirichlet habits.
    private int Choose(ref RandomSource random, double[] urn)
    {
        int action = Draw.Action(ref random, urn);
        urn[action] += _design.Clusters > 1 ? 1 : 0;
        return action;
    }

    // Returns the next state.
    private int Record(ref RandomSource random, int cluster, Pair pair, Log log)
    {
        (int s, int row, int column) = pair;
        log.Counts.Observe(s, row, column);
        log.Clusters.ObserveRow(cluster, s, row);
        log.Clusters.ObserveColumn(cluster, s, column);
        if (_design.Outcome is not null)
        {
            OutcomeTally outcome = default;
            outcome.Add(_design.Outcome(ref random, _rewards[_design.Game.PairIndex(s, row, column)]));
            log.Outcomes[s, row, column].Merge(outcome);
            log.Clusters.AddOutcomes(cluster, s, row, column, outcome);
        }

        if (_design.Transitions is null)
        {
            return Transition.End;
        }

        int next = Draw.NextState(ref random, _design.Transitions, s, row, column);
        log.Moves.Observe(s, row, column, next);
        log.Clusters.ObserveMove(cluster, s, row, column, next);
        return next;
    }

    private sealed record Log(
        PlayCounts Counts,
        OutcomeCounts Outcomes,
        TransitionCounts Moves,
        ClusterCounts Clusters
    );
}
