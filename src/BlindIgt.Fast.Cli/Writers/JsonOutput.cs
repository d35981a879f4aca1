using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;

namespace BlindIgt.Fast.Cli;

/// <summary>Writes JSON in which numbers round-trip, and what is infinite or undefined is null.</summary>
internal static class JsonOutput
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            WriteIndented = true,
            NewLine = "\n",
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters = { new FiniteNumbers(), new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        };

    /// <summary>An object of these fields, in this order, and the format version. A field whose value is <see cref="Absent"/> is left out.</summary>
    public static string Document(params IEnumerable<(string Name, object? Value)> fields) =>
        JsonSerializer.Serialize(
            Map(fields.Where(field => field.Value != Absent).Append(("formatVersion", OutputFile.FormatVersion))),
            Options
        ) + "\n";

    public static object Absent { get; } = new();

    public static OrderedDictionary<string, T> Map<T>(IEnumerable<(string Name, T Value)> entries) =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Name, entry.Value)));

    public static OrderedDictionary<string, T> Map<T>(IEnumerable<string> names, IEnumerable<T> values) =>
        Map(names.Zip(values));

    private sealed class FiniteNumbers : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                // Adding 0 turns -0 into 0.
                writer.WriteNumberValue(value + 0.0);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
