namespace BlindIgt.Fast.Native;

/// <summary>A <c>blindigt_game</c>.</summary>
internal sealed unsafe class Game(Model model) : Held
{
    public Model Model => model;

    [UnmanagedCallersOnly(EntryPoint = "blindigt_game_create")]
    public static Error Create(
        Shape* shape,
        int featureCount,
        double* features,
        nuint length,
        double* colFeatures,
        nuint colLength,
        nuint* game
    )
    {
        try
        {
            ref nuint made = ref Caller.NewHandle(game);
            Shape sizes = Caller.One(shape);
            Span<double> ofRow = Caller.Array(features, length);
            Span<double> ofColumn = Caller.Array(colFeatures, colLength, "col_features");
            FeatureGame built = colFeatures is null
                ? new(sizes.RowCounts, sizes.ColumnCounts, featureCount, ofRow)
                : FeatureGame.GeneralSum(sizes.RowCounts, sizes.ColumnCounts, featureCount, ofRow, ofColumn);
            made = Handles.Add(new Game(Model.Of(built)));
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_game_create_markov")]
    public static Error CreateMarkov(
        nuint stages,
        Transition* transitions,
        nuint length,
        double discount,
        FeatureKind describes,
        nuint* game
    )
    {
        try
        {
            ref nuint made = ref Caller.NewHandle(game);
            FeatureGame features = Handles.Get<Game>(stages).Model.Game;
            made = Handles.Add(
                new Game(Model.Of(features, new(features, Caller.Array(transitions, length)), discount, describes))
            );
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_game_payoff_count")]
    public static Error PayoffCount(nuint game, nuint* count)
    {
        try
        {
            Caller.One(count) = (nuint)Handles.Get<Game>(game).Model.Game.PayoffCount;
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "blindigt_game_payoffs")]
    public static Error Payoffs(nuint game, double* theta, nuint thetaLength, double* payoffs, nuint length)
    {
        try
        {
            FeatureGame own = Handles.Get<Game>(game).Model.Game;
            own.Payoffs(Caller.Array(theta, thetaLength), Caller.Array(payoffs, length, own.PayoffCount));
            return Error.Ok;
        }
        catch (Exception failure)
        {
            return Errors.Record(failure);
        }
    }
}
