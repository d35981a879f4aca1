using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace BlindIgt.Fast.Cli;

/// <summary>Reads a sweep's spec. Nothing in it is ignored: an unknown or repeated key is an error.</summary>
internal sealed class SpecFile
{
    private readonly string _path;

    public SpecFile(string path, Reading reading)
    {
        _path = path;
        using JsonDocument document = Parse(reading);
        Dictionary<string, JsonElement> top = Keys(
            document.RootElement,
            "the spec",
            ["seed", "trials", "methods", "grid", "game", "weights", "formatVersion"]
        );
        if (
            top.TryGetValue("formatVersion", out JsonElement version)
            && Whole("formatVersion", version, 1, int.MaxValue) > OutputFile.FormatVersion
        )
        {
            throw Error($"it has format version {version}, and this release reads up to {OutputFile.FormatVersion}.");
        }

        (LabelledGame? game, double[]? theta) = ReadGame(top, reading);
        Spec = new(
            top.TryGetValue("seed", out JsonElement seed) ? Whole("seed", seed, long.MinValue, long.MaxValue) : 1,
            top.TryGetValue("trials", out JsonElement trials)
                ? Whole("trials", trials, 1, Limits.MaxSweepTrials)
                : throw Error("the spec needs 'trials'."),
            List(top, "methods", Method.Mle, Word<Method>),
            ReadGrid(
                top.TryGetValue("grid", out JsonElement grid) ? grid : throw Error("the spec needs 'grid'."),
                game
            ),
            game is null ? null : Digest(game, theta!)
        );
        Settings = [.. Spec.Cells().Select(cell => Setting(cell, game, theta))];
    }

    public SweepSpec Spec { get; }

    public RecoverySetting[] Settings { get; }

    private static string Digest(LabelledGame game, double[] theta) =>
        Convert.ToHexStringLower(
            SHA256.HashData(
                MemoryMarshal.AsBytes<double>([
                    game.States.Count,
                    .. game.Rows.Concat(game.Columns).Select(labels => (double)labels.Count),
                    .. theta,
                    .. game.Values,
                    .. game.Game.IsGeneralSum ? game.ColumnValues! : [],
                ])
            )
        );

    private JsonDocument Parse(Reading reading)
    {
        using var text = new DecodedText(_path, reading);
        char[] buffer = new char[Reading.MaxLineLength + 1];
        int length = text.ReadBlock(buffer, 0, buffer.Length);
        try
        {
            if (length == buffer.Length)
            {
                throw Error($"a spec may have at most {Reading.MaxLineLength:N0} characters.");
            }

            return JsonDocument.Parse(
                new string(buffer, 0, length).TrimEnd('\x1A').ReplaceLineEndings("\n"),
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
        }
        catch (JsonException error)
        {
            throw InputException.At(
                _path,
                error.LineNumber + 1 ?? 1,
                "this is not valid JSON: " + error.Message.Split(" LineNumber:")[0]
            );
        }
    }

    private (LabelledGame?, double[]?) ReadGame(Dictionary<string, JsonElement> top, Reading reading)
    {
        if (!top.TryGetValue("game", out JsonElement file))
        {
            if (top.ContainsKey("weights"))
            {
                throw Error("'weights' needs 'game'.");
            }

            return (null, null);
        }

        LabelledGame game = GameFile.Read(
            file.ValueKind == JsonValueKind.String
                ? Path.Combine(Path.GetDirectoryName(_path)!, file.GetString()!)
                : throw Error("'game' must be a file's name."),
            reading
        );
        (string, double)[] given = !top.TryGetValue("weights", out JsonElement weights)
            ? []
            :
            [
                .. Keys(weights, "'weights'", game.Features)
                    .Select(entry =>
                        (entry.Key, Flags.ParseNumber(At(entry.Key), entry.Value.GetRawText(), _ => true, "a number"))
                    ),
            ];
        return (game, NamedValues.Weights(At("weights"), given, game.Features));
    }

    private SweepGrid ReadGrid(JsonElement element, LabelledGame? game)
    {
        Dictionary<string, JsonElement> keys = Keys(
            element,
            game is null ? "'grid'" : "'grid', beside a game file,",
            game is null ? SweepCell.Names : ["temperature", "samples"]
        );
        int[] Sizes(string key, int usual, int most) =>
            List(keys, key, usual, (name, value) => (int)Whole(name, value, 1, most));
        var usual = new RecoverySetting();
        var grid = new SweepGrid(
            Sizes("states", game?.States.Count ?? usual.States, Limits.MaxStates),
            Sizes("rows", game?.Rows.Max(labels => labels.Count) ?? usual.Rows, Limits.MaxActions),
            Sizes("cols", game?.Columns.Max(labels => labels.Count) ?? usual.Columns, Limits.MaxActions),
            Sizes("features", game?.Features.Count ?? usual.Features, Limits.MaxFeatures),
            List(keys, "temperature", usual.Temperature, (name, value) =>
                Flags.ParsePositive(At(name), value.GetRawText())
            ),
            List(keys, "samples", usual.Samples, (name, value) => Whole(name, value, 1, Limits.MaxSamples)),
            List<double?>(keys, "discount", null, (name, value) =>
                value.ValueKind == JsonValueKind.Null
                    ? null
                    : Flags.ParseNumber(
                        At(name),
                        value.GetRawText(),
                        gamma => gamma is >= 0 and < 1,
                        "at least 0 and below 1"
                    )
            ),
            List(keys, "dynamics", DynamicsChoice.Known, Word<DynamicsChoice>)
        );
        double cells =
            new Array[] { grid.States, grid.Rows, grid.Cols, grid.Features, grid.Temperature, grid.Samples }.Aggregate(
                1.0,
                (product, axis) => product * axis.Length
            ) * grid.Discount.Sum(discount => discount is null ? 1 : grid.Dynamics.Length);
        if (cells > Limits.MaxSweepCells)
        {
            throw Error($"the grid has {Words.Amount(cells)} cells, and the limit is {Limits.MaxSweepCells:N0}.");
        }

        if (keys.ContainsKey("dynamics") && grid.Discount is [null])
        {
            throw Error("'dynamics' needs a 'discount'.");
        }

        return grid;
    }

    private RecoverySetting Setting(SweepCell cell, LabelledGame? game, double[]? theta)
    {
        var setting = new RecoverySetting
        {
            Methods = Spec.Methods,
            States = cell.States,
            Rows = cell.Rows,
            Columns = cell.Cols,
            Features = cell.Features,
            Temperature = cell.Temperature,
            Samples = cell.Samples,
            Discount = cell.Discount,
            EstimatedDynamics = cell.Dynamics switch
            {
                DynamicsChoice.Estimated => Smoothing.SeenSuccessors,
                DynamicsChoice.AddOne => Smoothing.AllStates,
                _ => null,
            },
            Game = game?.Game,
            Theta = theta,
        };
        try
        {
            setting.Validate();
            return setting;
        }
        catch (ArgumentException error)
        {
            throw Error(
                $"the cell with {Words.Count(cell.States, "state")} of {cell.Rows:N0} x {cell.Cols:N0} and {Words.Count(cell.Features, "feature")} cannot run. {error.Message}"
            );
        }
    }

    private Dictionary<string, JsonElement> Keys(JsonElement element, string what, IReadOnlyList<string> allowed)
    {
        Dictionary<string, JsonElement> keys = [];
        foreach (
            JsonProperty key in element.ValueKind == JsonValueKind.Object
                ? element.EnumerateObject()
                : throw Error($"{what} must be an object, in braces.")
        )
        {
            if (!allowed.Contains(key.Name) || !keys.TryAdd(key.Name, key.Value))
            {
                throw Error(
                    keys.ContainsKey(key.Name)
                        ? $"{what} has the key {Words.Quote(key.Name)} twice."
                        : $"{what} has the unknown key {Words.Quote(key.Name)}. It may have {Words.Quoted(allowed, 30)}."
                );
            }
        }

        return keys;
    }

    // One value stands for a list of one.
    private T[] List<T>(Dictionary<string, JsonElement> keys, string key, T usual, Func<string, JsonElement, T> read)
    {
        T[] values =
            !keys.TryGetValue(key, out JsonElement element) ? [usual]
            : element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray().Select(item => read(key, item))]
            : [read(key, element)];
        if (values.Length == 0)
        {
            throw Error($"'{key}' is empty.");
        }

        if (values.Distinct().Count() < values.Length)
        {
            throw Error($"'{key}' has a value twice.");
        }

        return values;
    }

    private long Whole(string key, JsonElement value, long least, long most) =>
        Flags.ParseWhole(At(key), value.GetRawText(), least, most);

    private T Word<T>(string key, JsonElement value)
        where T : struct, Enum
    {
        if (
            Enum.GetValues<T>()
                .Where(choice => choice.Name().Equals(value.ToString(), StringComparison.OrdinalIgnoreCase))
                .ToArray()
            is not [T match]
        )
        {
            throw Error(
                $"'{key}' may hold {Words.Quoted(Enum.GetValues<T>().Select(choice => choice.Name()))}, but has {Words.Quote(value.ToString())}."
            );
        }

        return match;
    }

    private string At(string key) => $"{_path}: {Words.Quote(key)}";

    private InputException Error(string cause) => new($"{_path}: {cause}");
}
