using System.Text.Json;

namespace BlindIgt.Fast.Cli;

/// <summary>How a sweep's Markov trials learn the dynamics.</summary>
internal enum DynamicsChoice
{
    Known,
    Estimated,
    AddOne,
}

/// <summary>The values of each setting. With a game file, the sizes are that game's largest.</summary>
internal sealed record SweepGrid(
    int[] States,
    int[] Rows,
    int[] Cols,
    int[] Features,
    double[] Temperature,
    long[] Samples,
    double?[] Discount,
    DynamicsChoice[] Dynamics
);

internal sealed record SweepCell(
    int States,
    int Rows,
    int Cols,
    int Features,
    double Temperature,
    long Samples,
    double? Discount,
    DynamicsChoice Dynamics
)
{
    public static string[] Names { get; } =
    ["states", "rows", "cols", "features", "temperature", "samples", "discount", "dynamics"];

    public object?[] Values =>
        [States, Rows, Cols, Features, Temperature, Samples, Discount, Discount is null ? null : Dynamics];
}

/// <summary>All that decides a sweep's results, with defaults filled in. Every checkpoint holds a copy.</summary>
/// <param name="Seed">Names the random streams.</param>
/// <param name="Trials">In each cell.</param>
/// <param name="Methods">Each is a series.</param>
/// <param name="Grid">The settings to cross.</param>
/// <param name="GameDigest">Stands for the numbers of a game file and its weights, if the spec names one.</param>
internal sealed record SweepSpec(long Seed, long Trials, Method[] Methods, SweepGrid Grid, string? GameDigest)
{
    /// <summary>A cell's index names its random streams, so this order is part of the stored format.</summary>
    public SweepCell[] Cells() =>
        [
            .. from states in Grid.States
            from rows in Grid.Rows
            from cols in Grid.Cols
            from features in Grid.Features
            from discount in Grid.Discount
            from dynamics in discount is null ? [DynamicsChoice.Known] : Grid.Dynamics
            from temperature in Grid.Temperature
            from samples in Grid.Samples
            select new SweepCell(states, rows, cols, features, temperature, samples, discount, dynamics),
        ];

    public SweepPlan Plan(int shard, int shardCount) =>
        new(Seed, Cells().Length, Trials, Methods.Length, RecoverySetting.Metrics.Count)
        {
            Shard = shard,
            ShardCount = shardCount,
        };

    /// <summary>The first part in which another spec differs, or null if it is the same sweep.</summary>
    public string? Difference(SweepSpec other)
    {
        if (Seed != other.Seed)
        {
            return "seed";
        }

        if (Trials != other.Trials)
        {
            return "number of trials";
        }

        if (!Methods.SequenceEqual(other.Methods))
        {
            return "list of methods";
        }

        if (GameDigest != other.GameDigest)
        {
            return "game or weights";
        }

        if (JsonSerializer.Serialize(Grid) != JsonSerializer.Serialize(other.Grid))
        {
            return "grid";
        }

        return null;
    }
}
