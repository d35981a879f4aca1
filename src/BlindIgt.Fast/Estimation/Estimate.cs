namespace BlindIgt.Fast;

/// <summary>What a <see cref="Fitter"/> found. It is a plain result: it holds no scratch, and computes nothing but its own summary.</summary>
internal sealed class Estimate(int count, bool isTilted = false)
{
    public double[] Beta { get; } = new double[count];

    public Subspace NullSpace { get; } = new(count);

    /// <summary>How the search came out, before the rank and the scale have their say.</summary>
    public Status Outcome { get; set; }

    public int SmoothedStates { get; set; }

    public int SkippedStates { get; set; }

    /// <summary>Under maximum likelihood.</summary>
    public double LogLikelihood { get; set; }

    /// <summary>Whether the likelihood's peak is plainly its only high one.</summary>
    public bool IsClear { get; set; }

    /// <summary>What each player's own temperature came to, if each has one. Beta is then the row player's.</summary>
    public PlayerEstimates? Players { get; } = isTilted ? new(count) : null;

    /// <summary>The tau that turns beta into the reported theta, or NaN before any fit. At the Nash limit it is small, where the summary says 0.</summary>
    public double PayoffUnit { get; private set; } = double.NaN;

    /// <summary>Whether beta has the wrong sign for a fixed weight.</summary>
    public bool RunsAgainstWeight { get; private set; }

    /// <summary>Applies the scale to beta, and settles the status.</summary>
    [MethodImpl(AggressiveInlining)]
    public FitSummary Conclude(in Scale scale, Span<double> theta)
    {
        int rank = Beta.Length - NullSpace.Dimension;
        bool silent = Outcome == Status.NoSignal || rank == 0;
        if (silent)
        {
            Array.Clear(Beta);
        }
        else if (rank < Beta.Length)
        {
            scale.Rule.ChooseMember(scale, Beta, NullSpace);
        }

        PayoffUnit = scale.Split(Beta, theta);
        bool isInfinite = double.IsInfinity(PayoffUnit);
        RunsAgainstWeight = isInfinite && scale.Lambda(Beta) < 0;
        Status status = Judge(silent || isInfinite, rank);
        bool isZero = status == Status.NashLimit && !scale.Rule.FixesTemperature;
        var summary = new FitSummary
        {
            Status = status,
            Temperature = isZero ? 0 : PayoffUnit,
            Rank = rank,
            SmoothedStates = SmoothedStates,
            SkippedStates = SkippedStates,
        };
        return Players is null ? summary : Players.Conclude(summary, scale);
    }

    /// <summary>Writes the point whose equilibrium is the fit's. The nearest thing to a negative temperature is an infinite one.</summary>
    public void WritePoint(FeatureTable table, Span<double> scaled)
    {
        table.ToScaled(Beta, scaled);
        if (RunsAgainstWeight)
        {
            scaled.Clear();
        }

        Players?.WriteTo(scaled);
    }

    [MethodImpl(AggressiveInlining)]
    private Status Judge(bool silent, int rank)
    {
        if (Outcome == Status.NotConverged)
        {
            return Status.NotConverged;
        }

        if (silent)
        {
            return Status.NoSignal;
        }

        return Outcome == Status.Ok && rank < Beta.Length ? Status.Partial : Outcome;
    }
}
