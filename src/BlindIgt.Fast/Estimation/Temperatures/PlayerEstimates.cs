namespace BlindIgt.Fast;

/// <summary>The part of an <see cref="Estimate"/> that a temperature for each player adds.</summary>
internal sealed class PlayerEstimates(int count)
{
    /// <summary>Of the column player's 1 / tau over the row player's. It stays finite where either is at an end of its range.</summary>
    public double LogRatio { get; set; }

    /// <summary>For each player: <see cref="Status.Ok"/>, or the end of the range that is as good as any.</summary>
    public Status[] Outcomes { get; } = new Status[2];

    /// <summary>The unidentified directions of the column player's beta.</summary>
    public Subspace ColumnNullSpace { get; } = new(count);

    /// <summary>For each player, from <see cref="Conclude"/>.</summary>
    public FitSummary[] Summaries { get; } = new FitSummary[2];

    public bool AreBothInside => Outcomes[0] == Status.Ok && Outcomes[1] == Status.Ok;

    /// <summary>Writes the log-ratio after scaled beta.</summary>
    public void WriteTo(Span<double> point) => point[count] = LogRatio;

    /// <summary>Splits the summary that the row player's beta has by itself. The whole fit's has that player's tau, and the graver status of the two.</summary>
    public FitSummary Conclude(in FitSummary ofBeta, in Scale scale)
    {
        int columnRank = count - ColumnNullSpace.Dimension;
        Status row = Judge(0, ofBeta.Status, ofBeta.Rank);
        Status column = Judge(1, ofBeta.Status, columnRank);
        double columnTemperature = ofBeta.Temperature / Math.Exp(LogRatio);
        if (scale.Rule.FixesTemperature)
        {
            // The row player's tau is given, so that player's limit is the other's opposite one.
            Summaries[0] = ofBeta with { Status = row };
            columnTemperature = row is Status.NoSignal or Status.NashLimit ? 1 / AtEnd(row, 1) : columnTemperature;
        }
        else
        {
            Summaries[0] = ofBeta with { Status = row, Temperature = AtEnd(row, ofBeta.Temperature) };
        }

        Summaries[1] = ofBeta with
        {
            Status = column,
            Temperature = AtEnd(column, columnTemperature),
            Rank = columnRank,
        };
        bool isColumnGraver = row == Status.Ok || (row == Status.Partial && column != Status.Ok);
        return Summaries[0] with { Status = isColumnGraver ? column : row };
    }

    private static double AtEnd(Status status, double temperature) =>
        status switch
        {
            Status.NoSignal => double.PositiveInfinity,
            Status.NashLimit => 0,
            _ => temperature,
        };

    private Status Judge(int player, Status ofBeta, int rank)
    {
        if (ofBeta is Status.NoSignal or Status.NotConverged)
        {
            return ofBeta;
        }

        return Outcomes[player] == Status.Ok && rank < count ? Status.Partial : Outcomes[player];
    }
}
