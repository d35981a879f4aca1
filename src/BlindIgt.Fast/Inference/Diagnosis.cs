namespace BlindIgt.Fast;

/// <summary>The diagnostics that a fit shows by itself, before any inference.</summary>
internal static class Diagnosis
{
    private const int EnoughClusters = 10;

    // Another equilibrium must take more than half of G-squared away, and more than chance would once in a hundred times.
    private const double LeastGain = 6.6;

    public static IEnumerable<Diagnostic> Of(Analysis analysis)
    {
        FinishedFit fit = analysis.Fit;
        if (OfStatus(fit.Summary) is Diagnostic status)
        {
            yield return status;
        }

        if (fit.Summary.SmoothedStates > 0)
        {
            yield return Diagnostic.ZeroCountsSmoothed;
        }

        if (fit.Summary.SkippedStates > 0)
        {
            yield return Diagnostic.StatesSkipped;
        }

        if (
            analysis.Given is { LinksStates: true, Discount: > 0, Transitions.IsEstimated: true }
            && analysis.Evidence.Moves is null
        )
        {
            yield return Diagnostic.DynamicsTakenAsKnown;
        }

        if (analysis.Evidence.UnseenPairs > 0)
        {
            yield return Diagnostic.PayoffsNotSeen;
        }

        if (analysis.Clusters?.Count < EnoughClusters)
        {
            yield return Diagnostic.FewClusters;
        }

        if (analysis.Given.Transitions?.Table.Seen.Contains(0) == true)
        {
            yield return Diagnostic.MovesNotSeen;
        }

        if (analysis.Given.Game.IsGeneralSum && IsOffBranch(analysis))
        {
            yield return Diagnostic.OtherEquilibrium;
        }
    }

    private static bool IsOffBranch(Analysis analysis)
    {
        FinishedFit best = analysis.BestFit;
        var nearest = new FinishedFit(new NlsEstimator(best.WholeModel), best.WholeCounts, best.Scale);
        Sample sample = Sample.Of(best.WholeCounts);
        double onBranch = FitTest.Statistic(sample, best.Equilibrium);
        double off = FitTest.Statistic(sample, nearest.Equilibrium);
        return nearest.Summary.Status is Status.Ok or Status.Partial && onBranch - off > Math.Max(off, LeastGain);
    }

    private static Diagnostic? OfStatus(FitSummary summary) =>
        summary.Status switch
        {
            Status.NotConverged => Diagnostic.NotConverged,
            Status.Partial => Diagnostic.NotIdentified,
            Status.NashLimit => Diagnostic.NashLimit,
            Status.NoSignal when summary.Rank == 0 => Diagnostic.NoInformation,
            Status.NoSignal => Diagnostic.NoSignal,
            _ => null,
        };
}
