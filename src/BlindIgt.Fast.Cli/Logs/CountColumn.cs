namespace BlindIgt.Fast.Cli;

/// <summary>Reads how many plays each line stands for, and watches for a column that only has the name of a count.</summary>
/// <param name="table">The log.</param>
/// <param name="column">-1 if each line counts once.</param>
/// <param name="names">Says whether the user chose it.</param>
internal sealed class CountColumn(Table table, int column, PlayColumns names)
{
    // Counts that go up by 1 on this many lines, and on nearly all, are a running number.
    private const int LeastRun = 8;
    private const double RunningShare = 0.8;

    private double _last = double.NaN;
    private long _increments;

    /// <summary>NaN if the cell is missing.</summary>
    public double Read()
    {
        if (column < 0)
        {
            return 1;
        }

        if (Cell.IsMissing(table[column]))
        {
            return double.NaN;
        }

        double count = table.Number(
            column,
            " If this column does not hold counts of plays, give --count-column none.",
            isCount: true
        );
        if (count < 0)
        {
            throw table.Error(column, "is negative, and a count cannot be.");
        }

        _increments += count == _last + 1 ? 1 : 0;
        _last = count;
        return count;
    }

    public IEnumerable<Warning> Warnings()
    {
        if (names.Count is not null)
        {
            yield break;
        }

        if (_increments >= Math.Max(LeastRun, RunningShare * table.Lines.Used))
        {
            yield return new(
                "count-column-doubtful",
                $"{table.Path}: column {Words.Quote(table.Columns[column])} was used as each line's number of plays, "
                    + $"but looks like a running number. To count each line once, give --count-column {PlayColumns.NoCount}."
            );
        }

        if (
            column < 0
            && table.Columns.FirstOrDefault(name =>
                name.ToLowerInvariant() is "counts" or "n" or "freq" or "frequency" or "total"
            )
                is string likely
        )
        {
            yield return new(
                "count-column-not-used",
                $"{table.Path}: each line was counted once. If column {Words.Quote(likely)} holds counts, name it with --count-column."
            );
        }
    }
}
