using System.Text.RegularExpressions;

namespace BlindIgt.Fast.Cli;

/// <summary>Submits the jobs of one sweep, all to the cluster that takes the first.</summary>
internal class Submitter(Terminal terminal)
{
    private string? _cluster;

    protected Terminal Terminal => terminal;

    /// <summary>Returns what stands for the job's id.</summary>
    /// <param name="name">For the user.</param>
    /// <param name="options">For sbatch.</param>
    /// <param name="dependency">What the job waits for, which may hold what earlier calls returned.</param>
    /// <param name="script">Its path and its arguments.</param>
    public virtual string Submit(string name, string[] options, string? dependency, string[] script)
    {
        string?[] last =
        [
            _cluster is null ? null : $"--clusters={_cluster}",
            dependency is null ? null : $"--dependency={dependency}",
        ];
        (string id, string? cluster) = Sbatch.Submit(
            [.. options, .. last.OfType<string>(), .. script],
            Path.GetFileName(script[0])
        );
        _cluster ??= cluster;
        terminal.Out.WriteLine($"{name} job {id}" + (cluster is null ? "" : $" on cluster {cluster}"));
        return id;
    }
}

/// <summary>Prints the shell commands that would submit them.</summary>
internal sealed partial class PrintingSubmitter(Terminal terminal) : Submitter(terminal)
{
    private int _jobs;

    public override string Submit(string name, string[] options, string? dependency, string[] script)
    {
        // Only the ids of earlier jobs are left for the shell to fill in.
        string after = dependency is null
            ? ""
            : " " + EarlierJob().Replace(Shell.Quote($"--dependency={dependency}"), """'"$${$1%%;*}"'""");
        string command = $"sbatch {Shell.Quote(options)}{after} {Shell.Quote(script)}";
        Terminal.Out.WriteLine(name == "merge" ? command : $"job{++_jobs}=$({command}) &&");
        return $"<job{_jobs}>";
    }

    [GeneratedRegex("<(job[0-9]+)>")]
    private static partial Regex EarlierJob();
}

internal static class Shell
{
    public static string Quote(params string[] words) =>
        string.Join(' ', words.Select(word => $"'{word.Replace("'", @"'\''")}'"));
}
