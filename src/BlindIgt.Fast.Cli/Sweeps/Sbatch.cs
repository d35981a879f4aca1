using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace BlindIgt.Fast.Cli;

/// <summary>Slurm's commands, as found on the path.</summary>
internal static partial class Sbatch
{
    private const int UsualMaxArraySize = 1001;

    /// <summary>The most tasks in one job array: the cluster's own limit or, if it cannot be asked, Slurm's default.</summary>
    public static int MostTasks()
    {
        string settings =
            Locate("scontrol") is string scontrol
            && Run(scontrol, ["show", "config"], quietly: true) is (0, string output)
                ? output
                : "";
        int[] limits =
        [
            .. ArrayLimit()
                .Matches(settings)
                .Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)),
        ];
        return limits.DefaultIfEmpty(UsualMaxArraySize).Min();
    }

    /// <summary>Returns the job's id, and its cluster if Slurm names one.</summary>
    public static (string Id, string? Cluster) Submit(string[] arguments, string what)
    {
        string sbatch = Locate("sbatch")
            ?? throw new InputException("sbatch was not found. Run this on a Slurm login node, or use --dry-run.");
        (int code, string answer) = Run(sbatch, arguments, quietly: false);
        if (code != 0)
        {
            throw new InputException($"sbatch refused {what}, with exit code {code}.");
        }

        Match job = JobId().Match(answer);
        if (!job.Success)
        {
            throw new InputException($"sbatch gave no job id for {what}. It said {Words.Quote(answer.Trim())}.");
        }

        return (job.Groups[1].Value, job.Groups[2].Success ? job.Groups[2].Value : null);
    }

    // The framework would look in the current folder first.
    private static string? Locate(string command) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Where(Path.IsPathRooted)
            .Select(folder => Path.Combine(folder, command))
            .FirstOrDefault(File.Exists);

    private static (int Code, string Output) Run(string program, string[] arguments, bool quietly)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = quietly,
        };

        // This would make the merge an array.
        start.Environment.Remove("SBATCH_ARRAY_INX");
        try
        {
            using Process process = Process.Start(start)!;
            if (quietly)
            {
                process.BeginErrorReadLine();
            }

            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output);
        }
        catch (Win32Exception error)
        {
            throw new InputException($"{program} could not be run: {error.Message}");
        }
    }

    [GeneratedRegex(@"(?:MaxArraySize\s*=\s*|max_array_tasks=)([0-9]{1,9})")]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobId();
}
