namespace BlindIgt.Fast.Cli;

/// <summary>What a user must know before trusting a fit, in plain words.</summary>
internal static class FitWarnings
{
    public static IEnumerable<string> Of(FitResult fit) => OfStatus(fit).Concat(OfSample(fit)).Concat(OfDynamics(fit));

    /// <summary>A direction as a sum, such as 0.707 'a' - 0.707 'b'.</summary>
    public static string Direction(IReadOnlyList<double> direction, Labels features) =>
        Words.List(
            direction
                .Index()
                .Where(term => Math.Abs(term.Item) > 1e-9)
                .Select(
                    (term, i) =>
                        $"{(term.Item < 0 ? (i > 0 ? "- " : "-") : i > 0 ? "+ " : "")}{Math.Abs(term.Item):G3} {Words.Quote(features[term.Index])}"
                ),
            12,
            " "
        );

    private static IEnumerable<string> OfStatus(FitResult fit)
    {
        string directions = Words.List(
            fit.Report.Unidentified.Select(direction => Direction(direction, fit.Game.Features)),
            4,
            "; "
        );
        return fit.Summary.Status switch
        {
            Status.NotConverged =>
            [
                "The fit did not converge. The numbers are where it stopped, and are not an estimate.",
            ],
            Status.Partial =>
            [
                $"The weights are not identified: adding any amount of {directions} to theta / tau fits as well. Those shown are one member of that set{(fit.Dynamics is null ? "" : ", and so are the rewards")}.",
            ],
            Status.NashLimit =>
            [
                "The likelihood still rises as the temperature goes to 0: this play cannot be told from a Nash equilibrium. Only an upper bound on the temperature can be given."
                    + (
                        fit.Scale.FixesTemperature
                            ? " At a fixed temperature the weights grow without limit, and only their ratios mean anything."
                            : ""
                    ),
            ],
            Status.NoSignal when fit.Summary.Rank == 0 =>
            [
                "The play says nothing about the temperature or the weights: in this game, and with these counts, no value of them changes the equilibrium.",
            ],
            Status.NoSignal =>
            [
                $"There is no finite temperature: the play is uniform{(fit.Scale.FixedFeature is null ? "" : ", or runs against the fixed weight")}. "
                    + (fit.Method == Method.Nls ? "NLS can get the sign wrong, so try --method mle. " : "")
                    + "Check that the features are the row player's payoffs.",
            ],
            _ => [],
        };
    }

    private static IEnumerable<string> OfSample(FitResult fit)
    {
        FitReport report = fit.Report;
        GoodnessOfFit test = fit.Report.GoodnessOfFit;
        if (!report.SampleSizeIsKnown)
        {
            yield return "The counts sum to 1 or to 0, so the sample size is unknown, and there are no standard errors, intervals or test. Multiply shares by the number of plays.";
        }

        if (test.P < 1 - report.Level)
        {
            yield return $"The data reject the model (G^2 = {test.Statistic:F1} on {Words.Count(test.DegreesOfFreedom, "degree")} of freedom, {PValue(test.P.Value)}). "
                + "The estimates are its closest fit, and the intervals, which assume that it is right, may be too narrow.";
        }

        if (fit.Summary.SmoothedStates > 0)
        {
            yield return $"Some counts are zero, so NLS added a pseudo-count of {((NlsEstimator)report.Estimator).PseudoCount} to that player's counts in {Words.Count(fit.Summary.SmoothedStates, "state")}. "
                + "This can bias the estimates far beyond their intervals; --method mle needs no smoothing.";
        }

        int[] skipped =
        [
            .. fit.Method == Method.Nls
                ? fit.Game.StateIndices.Where(s => fit.Totals[s].Row == 0 || fit.Totals[s].Column == 0)
                : fit.UnvisitedStates,
        ];
        if (skipped.Length > 0)
        {
            yield return $"Left out for lack of {(fit.Method == Method.Nls ? "one or both players' plays" : "plays")}: {Words.Count(skipped.Length, "state")} ({Words.Quoted(skipped.Select(s => fit.Game.States[s]))}).";
        }

        if (fit.Plays.Outcomes is not null)
        {
            yield return "The payoffs are the log's mean outcomes, and the intervals take that table as known. Where a pair has few plays, the real uncertainty is larger.";
        }

        if (fit.Bootstrap is { Failures: > 0 } bootstrap)
        {
            yield return $"{bootstrap.Failures:N0} of the {bootstrap.Replicates:N0} bootstrap samples had a status other than ok.";
        }
    }

    private static IEnumerable<string> OfDynamics(FitResult fit)
    {
        bool ofRewards = fit.Dynamics?.Features == FeatureKind.Reward;
        if (fit.Dynamics is { Transitions.IsEstimated: true })
        {
            yield return ofRewards
                ? "The dynamics were estimated from the plays. The intervals take them as known, and do not allow for their error, so they may well miss the truth. Those of --bootstrap 5000 allow for much of it."
                : "The dynamics were estimated from the plays. The weights and their intervals do not depend on them, but the rewards do.";
        }

        if (fit.UnvisitedPairs.Count() is > 0 and int count)
        {
            yield return $"No next state was seen after {Words.Count(count, "pair")} of actions: {Words.List(fit.UnvisitedPairs.Select(fit.Game.Describe), 5, "; ")}. "
                + (
                    ofRewards
                        ? "Their moves come from smoothing alone, and from a state with no moves at all the episode is taken to end."
                    : fit.Dynamics!.Discount > 0 ? "Their rewards cannot be known."
                    : ""
                );
        }
    }

    public static string PValue(double p) => p < 1e-4 ? "p < 0.0001" : $"p = {p:F4}";
}
