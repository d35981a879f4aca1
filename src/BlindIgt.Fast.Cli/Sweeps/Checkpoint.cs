using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace BlindIgt.Fast.Cli;

/// <summary>A sweep's stored progress, with its spec, so that a merge needs no other file.</summary>
/// <param name="Spec">What is being run.</param>
/// <param name="Sweep">What is done.</param>
/// <param name="SimdWidths">The vector widths that did the work. Results differ between widths in their last digits.</param>
internal sealed record Checkpoint(SweepSpec Spec, Sweep Sweep, int[] SimdWidths)
{
    public const string Extension = ".checkpoint";

    public static Checkpoint Load(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllBytes(path));
            JsonElement root = document.RootElement;
            JsonElement content = root.GetProperty("content");
            if (root.GetProperty("formatVersion").GetInt32() is not OutputFile.FormatVersion and int version)
            {
                throw new InputException(
                    $"{path} has format version {version}, and this release reads up to {OutputFile.FormatVersion}."
                );
            }

            if (Checksum(content.GetRawText()) != root.GetProperty("sha256").GetString())
            {
                throw new InvalidDataException();
            }

            Content stored = content.Deserialize<Content>(JsonOutput.Options)!;
            var sweep = Sweep.Load(stored.State);
            if (sweep.Plan != stored.Spec.Plan(sweep.Plan.Shard, sweep.Plan.ShardCount))
            {
                throw new InvalidDataException();
            }

            return new(stored.Spec, sweep, stored.SimdWidths);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidDataException
                        or InvalidOperationException
                        or KeyNotFoundException
                        or FormatException
            )
        {
            throw new InputException($"{path} is damaged. Delete it, and run that part of the sweep again.");
        }
    }

    public void Save(string path)
    {
        string content = JsonSerializer.Serialize(new Content(Spec, SimdWidths, Sweep.Save()), JsonOutput.Options);
        OutputFile.Write(
            path,
            $"{{\"formatVersion\": {OutputFile.FormatVersion}, \"sha256\": \"{Checksum(content)}\", \"content\": {content}}}\n"
        );
    }

    // Copying between systems may change the line endings, which does no harm.
    private static string Checksum(string content) =>
        Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(content.Where(c => !char.IsWhiteSpace(c)))))
        );

    private sealed record Content(SweepSpec Spec, int[] SimdWidths, byte[] State);
}
