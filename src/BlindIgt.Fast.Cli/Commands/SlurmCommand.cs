using System.ComponentModel;
using System.Diagnostics;

namespace BlindIgt.Fast.Cli;

/// <summary>Both jobs are safe to run again at any point, so Slurm may requeue them, and the whole command may be repeated.</summary>
internal sealed class SlurmCommand(Flags flags) : IVerb
{
    private readonly Flag<string?> _spec = flags.Spec();
    private readonly Flag<string?> _out = flags.Folder();
    private readonly Flag<long?> _shards = flags.Whole(
        "--shards",
        "K",
        "Tasks in the job array.",
        1,
        SweepCommand.MostShards,
        required: true
    );
    private readonly Flag<long?> _threads = flags.Threads("1 CPU for each task");
    private readonly Flag<string[]> _extra = flags.Many(
        "--sbatch",
        "OPTION",
        "An option for both jobs, as in --sbatch=--time=2:00:00. Repeat it for more."
    );
    private readonly Flag<bool> _dryRun = flags.Switch(
        "--dry-run",
        "Write the scripts and print the sbatch commands, but submit nothing."
    );

    public Exit Run(Terminal terminal)
    {
        string spec = Path.GetFullPath(_spec.Value!);
        string folder = Path.GetFullPath(_out.Value!);
        int shards = (int)_shards.Value!;
        long threads = _threads.Value ?? 1;

        // A bad spec or a folder that is taken is refused now, and not after a wait in the queue.
        var reading = new Reading(terminal);
        new SweepFolder(folder).Resume(new SpecFile(spec, reading).Spec, 0, shards);
        terminal.Warn(reading.Warnings);

        string scripts = Path.Combine(folder, "slurm");
        string[] Job(string name, string command, string log, params string[] options)
        {
            string script = Path.Combine(scripts, name + ".sh");
            OutputFile.Write(script, $"#!/bin/sh\nexec {Shell(Self())} {command}\n");
            return
            [
                "--parsable",
                "--requeue",
                $"--job-name=blindigt-{name}",
                $"--chdir={scripts}",
                $"--output={log}",
                "--open-mode=append",
                .. options,
                .. _extra.Value,
                script,
            ];
        }

        string[] array = Job(
            "sweep",
            $"{Shell("sweep", spec, "--out", folder)} --threads {threads} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"",
            "shard-%a.log",
            $"--array=0-{shards - 1}",
            $"--cpus-per-task={threads}"
        );
        string[] merge = Job("merge", Shell("merge", folder, "--out", folder), "merge.log");

        // With afterok a failed shard would leave the merge waiting for ever. With afterany it runs, and names that shard.
        const string After = "--dependency=afterany:";
        if (_dryRun.Value)
        {
            terminal.Out.WriteLine($"job=$(sbatch {Shell(array)}) &&\nsbatch {After}\"${{job%%;*}}\" {Shell(merge)}");
            return Exit.Answer;
        }

        string arrayJob = Submit(array);
        terminal.Out.WriteLine($"sweep job {arrayJob}");
        terminal.Out.WriteLine($"merge job {Submit([After + arrayJob, .. merge])}");
        terminal.Say($"The logs go to {scripts}, and the result to {Path.Combine(folder, SweepSummary.FileName)}.");
        return Exit.Answer;
    }

    private static string[] Self()
    {
        if (Environment.ProcessPath is string host && Path.GetFileNameWithoutExtension(host) == "blindigt")
        {
            return [host];
        }

        return
        [
            Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? Environment.ProcessPath! : "dotnet",
            typeof(Program).Assembly.Location,
        ];
    }

    private static string Shell(params string[] words) =>
        string.Join(' ', words.Select(word => $"'{word.Replace("'", @"'\''")}'"));

    private static string Submit(string[] arguments)
    {
        try
        {
            using Process sbatch = Process.Start(
                new ProcessStartInfo("sbatch", arguments) { RedirectStandardOutput = true }
            )!;
            string answer = sbatch.StandardOutput.ReadToEnd();
            sbatch.WaitForExit();
            if (sbatch.ExitCode != 0)
            {
                throw new InputException(
                    $"sbatch refused {Path.GetFileName(arguments[^1])}, with exit code {sbatch.ExitCode}."
                );
            }

            return answer.Trim().Split(';')[0];
        }
        catch (Win32Exception)
        {
            throw new InputException("sbatch was not found. Run this on a Slurm login node, or use --dry-run.");
        }
    }
}
