namespace BlindIgt.Fast;

/// <summary>The fits behind a report, each with its kind of uncertainty. It holds its own copy of the data.</summary>
internal sealed class Analysis
{
    // Pooled clusters and the counts are sums in different orders.
    private const double SumRounding = 1e-9;

    private readonly Lazy<Profiler>[] _best;
    private readonly Lazy<Profiler>[] _reported;

    public Analysis(
        Model model,
        Method method,
        FitSettings settings,
        PlayCounts counts,
        Scale scale,
        FitOptions options
    )
    {
        model = model.Frozen();
        model.Shape.Require(counts.Shape, nameof(counts));
        counts = counts.Copy();
        Evidence = Gather(model, options);
        Clusters = options.Clusters is null ? null : Checked(options.Clusters, counts);
        Given = Evidence.Estimate(model);
        (Estimator, Fit, Joint) = Estimate(Given, method, settings, counts, scale, Evidence, needsJoint: true);
        FinishedFit best = Joint?.Fit ?? (Fit.Method == Method.Mle ? Fit : new(new MleEstimator(Given), counts, scale));
        _best = [new(() => Profile(best, Joint, player: 0)), new(() => Profile(best, Joint, player: 1))];
        _reported =
            Joint is not null || Fit == best
                ? _best
                : [new(() => Profile(Fit, null, player: 0)), new(() => Profile(Fit, null, player: 1))];
        BestFit = best;
    }

    /// <summary>The model, with its estimated parts as their own data give them.</summary>
    public Model Given { get; }

    public Evidence Evidence { get; }

    public ClusterCounts? Clusters { get; }

    /// <summary>One that holds <see cref="Fit"/>, and that nothing here reads again.</summary>
    public Estimator Estimator { get; }

    /// <summary>The estimate, by the method that was asked for.</summary>
    public FinishedFit Fit { get; }

    public JointFit? Joint { get; }

    /// <summary>The fit with the highest likelihood, whatever the method.</summary>
    public FinishedFit BestFit { get; }

    /// <summary>The fit that the intervals come from.</summary>
    public FinishedFit ReportedFit => Joint?.Fit ?? Fit;

    /// <summary>Of <see cref="BestFit"/>, in one player's beta.</summary>
    public Profiler Best(int player = 0) => _best[player].Value;

    /// <summary>Of <see cref="ReportedFit"/>, likewise.</summary>
    public Profiler Reported(int player = 0) => _reported[player].Value;

    /// <summary>Makes the estimate, and the joint fit if the estimate depends on it or the caller needs it.</summary>
    public static (Estimator Estimator, FinishedFit Fit, JointFit? Joint) Estimate(
        Model model,
        Method method,
        FitSettings settings,
        PlayCounts counts,
        Scale scale,
        Evidence evidence,
        bool needsJoint
    )
    {
        var estimator = Estimator.Create(method, model, settings);
        var fit = new FinishedFit(estimator, counts, scale);
        if (evidence.IsEmpty || !(needsJoint || evidence.MovesTheEstimate))
        {
            return (estimator, fit, null);
        }

        var joint = new JointFit(method == Method.Mle ? fit : new(new MleEstimator(model), counts, scale), evidence);
        if (!evidence.MovesTheEstimate)
        {
            return (estimator, fit, joint);
        }

        estimator = Estimator.Create(method, joint.Fit.WholeModel, settings);
        return (estimator, new(estimator, counts, scale, joint.IsConverged), joint);
    }

    private static Evidence Gather(Model model, FitOptions options)
    {
        OutcomeCounts?[] tables = model.Game.IsGeneralSum
            ? [options.Outcomes, options.ColumnOutcomes]
            : [options.Outcomes];
        OutcomeCounts[] outcomes = [.. tables.OfType<OutcomeCounts>().Select(table => table.Copy())];
        foreach (OutcomeCounts table in outcomes)
        {
            model.Shape.Require(table.Shape, nameof(options));
            Guard.InRange(model.Count, 1, 1, "the feature count of a game with outcomes");
            Guard.InRange(outcomes.Length, tables.Length, tables.Length, "the number of players with outcomes");
        }

        if (options.Moves is not null)
        {
            model.Shape.Require(options.Moves.Shape, nameof(options));
        }

        TransitionCounts? moves =
            options.Moves is null || !model.LinksStates || model.Discount == 0
                ? null
                : new(model.Shape, options.Moves.Moves);
        return new(outcomes, moves, model.Transitions?.Table.Rule ?? Smoothing.SeenSuccessors);
    }

    private static ClusterCounts Checked(ClusterCounts clusters, PlayCounts counts)
    {
        counts.Shape.Require(clusters.Shape, nameof(clusters));
        PlayCounts pooled = clusters.PooledChoices(_ => 1);
        foreach ((int s, StateLayout state) in counts.Shape.States.Index())
        {
            for (int player = 0; player < 2; player++)
            {
                for (int action = 0; action < state.ActionsOf(player); action++)
                {
                    double count = counts.Count(s, player, action);
                    if (Math.Abs(pooled.Count(s, player, action) - count) > SumRounding * count)
                    {
                        throw new ArgumentException(
                            $"The clusters do not add up to the counts in state {s}.",
                            nameof(clusters)
                        );
                    }
                }
            }
        }

        return clusters.Copy();
    }

    private Profiler Profile(FinishedFit fit, JointFit? joint, int player)
    {
        FinishedFit view = fit.AsSeenBy(player);
        Uncertainty independent = joint is null ? Uncertainty.Of(view) : new JointUncertainty(joint, player);
        return Profiler.Of(
            view,
            Clusters is null ? independent : new ClusteredUncertainty(independent, view, Clusters)
        );
    }
}
