namespace BlindIgt.Fast;

/// <summary>The diagnostics that a fit shows by itself, before any inference.</summary>
internal static class Diagnosis
{
    public static IEnumerable<Diagnostic> Of(FinishedFit fit)
    {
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

        if (fit.Model is { LinksStates: true, Transitions.IsEstimated: true })
        {
            yield return Diagnostic.DynamicsTakenAsKnown;
        }

        if (fit.WholeModel.Transitions?.Table.Seen.Contains(0) == true)
        {
            yield return Diagnostic.MovesNotSeen;
        }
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
