namespace BlindIgt.Fast.Native;

/// <summary>A <c>blindigt_estimator</c>.</summary>
internal sealed unsafe class SingleFits(Model model, Options options) : Held
{
    private readonly Scale _scale = options.ScaleOf(model);
    private readonly Estimator _estimator = Estimator.Create(
        options.Method,
        options.ModelOf(model),
        FitSettings.Default
    );

    [UnmanagedCallersOnly(EntryPoint = "blindigt_estimator_create")]
    public static Error Create(nuint game, Options* options, nuint* estimator)
    {
        try
        {
            Caller.NewHandle(estimator) = Handles.Add(
                new SingleFits(Handles.Get<Game>(game).Model, Options.Of(options))
            );
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_fit")]
    public static Error Fit(nuint estimator, nuint counts, double* theta, nuint length, Summary* summary)
    {
        try
        {
            Caller.One(summary) = Handles
                .Get<SingleFits>(estimator)
                .Run(Handles.Get<Counts>(counts).Plays, Caller.Array(theta, length), isWarm: false);
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_refit")]
    public static Error Refit(nuint estimator, nuint counts, double* theta, nuint length, Summary* summary)
    {
        try
        {
            Caller.One(summary) = Handles
                .Get<SingleFits>(estimator)
                .Run(Handles.Get<Counts>(counts).Plays, Caller.Array(theta, length), isWarm: true);
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    public Summary Run(PlayCounts counts, Span<double> theta, bool isWarm)
    {
        using Turn turn = Take();
        FitSummary fit =
            isWarm && _estimator is MleEstimator likelihood
                ? likelihood.Refit(counts, _scale, theta)
                : _estimator.Fit(counts, _scale, theta);
        return Summary.Of(fit, _estimator.ColumnSummary);
    }
}
