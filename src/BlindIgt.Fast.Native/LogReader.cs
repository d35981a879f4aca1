namespace BlindIgt.Fast.Native;

/// <summary>Turns a <c>blindigt_log</c> into the library's counts, outcomes and clusters.</summary>
internal sealed unsafe class LogReader
{
    private readonly OutcomeCounts? _ofRow;
    private readonly OutcomeCounts? _ofColumn;
    private readonly ClusterCounts? _clusters;

    public LogReader(in Log log)
    {
        Model? given = log.Game == 0 ? null : Handles.Get<Game>(log.Game, "game").Model;
        GameShape shape = given?.Shape ?? new(log.Shape.RowCounts, log.Shape.ColumnCounts);
        Counts = new PlayCounts(shape);
        _ofRow = given is null ? new(shape) : null;
        _ofColumn = given is null && log.HasColumnOutcomes != 0 ? new(shape) : null;
        _clusters = log.HasClusters != 0 ? new(shape) : null;
        Span<Play> plays = Caller.Array((Play*)log.Plays, log.PlayCount, "plays");
        for (int i = 0; i < plays.Length; i++)
        {
            try
            {
                Add(plays[i]);
            }
            catch (ArgumentException failure)
            {
                throw new ArgumentException($"In play {i}: {failure.Message}", failure);
            }
        }

        Model = given
            ?? Model.Of(
                _ofColumn is null
                    ? new(log.Shape.RowCounts, log.Shape.ColumnCounts, 1, _ofRow!.Means())
                    : FeatureGame.GeneralSum(
                        log.Shape.RowCounts,
                        log.Shape.ColumnCounts,
                        1,
                        _ofRow!.Means(),
                        _ofColumn.Means()
                    )
            );
    }

    public Model Model { get; }

    public PlayCounts Counts { get; }

    public FitOptions Options =>
        new()
        {
            Outcomes = _ofRow,
            ColumnOutcomes = _ofColumn,
            Clusters = _clusters,
        };

    private static OutcomeTally Tally(OutcomeCounts? table, in Play play, double outcome)
    {
        OutcomeTally tally = default;
        if (table is not null && !double.IsNaN(outcome))
        {
            tally.Add(outcome, play.Count);
            table[play.State, play.Row, play.Column].Merge(tally);
        }

        return tally;
    }

    private void Add(in Play play)
    {
        Native.Counts.Observe(Counts, play.State, play.Row, play.Column, play.Count);
        if (play.Row != Native.Counts.NotSeen)
        {
            _clusters?.ObserveRow(play.Cluster, play.State, play.Row, play.Count);
        }

        if (play.Column != Native.Counts.NotSeen)
        {
            _clusters?.ObserveColumn(play.Cluster, play.State, play.Column, play.Count);
        }

        if (play.Row != Native.Counts.NotSeen && play.Column != Native.Counts.NotSeen)
        {
            OutcomeTally ofRow = Tally(_ofRow, play, play.Outcome);
            OutcomeTally ofColumn = Tally(_ofColumn, play, play.ColumnOutcome);
            _clusters?.AddOutcomes(play.Cluster, play.State, play.Row, play.Column, ofRow);
            _clusters?.AddColumnOutcomes(play.Cluster, play.State, play.Row, play.Column, ofColumn);
        }
    }
}
