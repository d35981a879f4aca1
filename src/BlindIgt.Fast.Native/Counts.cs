namespace BlindIgt.Fast.Native;

/// <summary>A <c>blindigt_counts</c>.</summary>
internal sealed unsafe class Counts(FeatureGame game) : Held
{
    public const int NotSeen = -1;

    public PlayCounts Plays { get; } = new(game);

    [UnmanagedCallersOnly(EntryPoint = "blindigt_counts_create")]
    public static Error Create(nuint game, nuint* counts)
    {
        try
        {
            Caller.NewHandle(counts) = Handles.Add(new Counts(Handles.Get<Game>(game).Model.Game));
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_counts_observe")]
    public static Error Observe(nuint counts, int state, int row, int col, double count)
    {
        try
        {
            Observe(Handles.Get<Counts>(counts).Plays, state, row, col, count);
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_counts_add")]
    public static Error Add(nuint counts, double* row, nuint rowLength, double* col, nuint colLength)
    {
        try
        {
            PlayCounts plays = Handles.Get<Counts>(counts).Plays;
            new Actions(plays.Shape, row, rowLength, col, colLength).AddTo(plays);
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_counts_decay")]
    public static Error Decay(nuint counts, double factor)
    {
        try
        {
            Handles.Get<Counts>(counts).Plays.Decay(factor);
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    public static void Observe(PlayCounts plays, int state, int row, int column, double count)
    {
        if (column == NotSeen)
        {
            plays.ObserveRow(state, row, count);
        }
        else if (row == NotSeen)
        {
            plays.ObserveColumn(state, column, count);
        }
        else
        {
            plays.Observe(state, row, column, count);
        }
    }
}
