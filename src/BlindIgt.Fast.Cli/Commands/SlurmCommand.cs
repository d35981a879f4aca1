namespace BlindIgt.Fast.Cli;

/// <summary>Both jobs are safe to run again at any point, so Slurm may requeue them, and the whole command may be repeated.</summary>
internal sealed class SlurmCommand(Flags flags) : IVerb
{
    private readonly Flag<string?> _spec = flags.Spec();
    private readonly Flag<string?> _out = flags.Folder();
    private readonly Flag<long?> _shards = flags.Whole(
        "--shards",
        "K",
        "Tasks. More than the cluster allows in one job array are split over several.",
        1,
        SweepCommand.MostShards,
        required: true
    );
    private readonly Flag<long?> _threads = flags.Threads("1 CPU for each task");
    private readonly Flag<long?> _throttle = flags.Whole(
        "--throttle",
        "N",
        "Run at most this many tasks at once.",
        1,
        SweepCommand.MostShards
    );
    private readonly Flag<char?> _decimal = flags.DecimalMark();
    private readonly Flag<string[]> _extra = flags.Many(
        "--sbatch",
        "OPTION",
        "An option for both jobs, as in --sbatch=--time=2:00:00. Repeat it for more."
    );
    private readonly Flag<bool> _dryRun = flags.Switch(
        "--dry-run",
        "Write the scripts and print the sbatch commands, but submit nothing."
    );

    private string Folder => Path.GetFullPath(_out.Value!);

    private string Scripts => Path.Combine(Folder, "slurm");

    private int Shards => (int)_shards.Value!;

    // Slurm takes % and \ in a log's path as patterns, the folder's part included, so there the scripts open their own logs.
    private bool NamesOwnLogs => Folder.AsSpan().ContainsAny('%', '\\');

    public Exit Run(Terminal terminal)
    {
        // A bad spec or a folder that is taken is refused now, and not after a wait in the queue.
        var options = new SbatchOptions(_extra.Value);
        long? throttle = Throttle(options, terminal);
        SweepSpec spec = ReadSpec(terminal);
        var folder = new SweepFolder(Folder);
        folder.CheckFree(spec, Shards);
        int mostTasks = Sbatch.MostTasks();
        if (mostTasks == 0)
        {
            throw new InputException(
                "This cluster allows no job arrays. Submit each shard yourself, with blindigt sweep --shard."
            );
        }

        WriteScripts();
        Submitter submitter = _dryRun.Value ? new PrintingSubmitter(terminal) : new Submitter(terminal);
        List<string> arrays = [];
        for (int first = 0; first < Shards; first += mostTasks)
        {
            // A limit holds within one array only, so limited arrays take turns.
            string? after = throttle is not null && arrays.Count > 0 ? $"afterany:{arrays[^1]}" : options.Dependency;
            string tasks =
                $"--array=0-{Math.Min(mostTasks, Shards - first) - 1}" + (throttle is null ? "" : $"%{throttle}");
            string[] own = [$"--cpus-per-task={_threads.Value ?? 1}", .. options.Shared, tasks];
            arrays.Add(
                submitter.Submit(
                    "sweep",
                    Arguments("sweep", first == 0 ? "shard-%a.log" : $"shard-{first}+%a.log", own),
                    after,
                    [Script("sweep"), $"{first}"]
                )
            );
        }

        // With afterok a failed shard would leave the merge waiting for ever. With afterany it runs, and names that shard.
        submitter.Submit(
            "merge",
            Arguments("merge", "merge.log", [.. options.Shared]),
            $"afterany:{string.Join(':', arrays)}",
            [Script("merge")]
        );
        if (!_dryRun.Value)
        {
            folder.Resume(spec, 0, Shards);
            terminal.Say($"The logs go to {Scripts}, and the result to {Path.Combine(Folder, SweepSummary.FileName)}.");
        }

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

    private long? Throttle(SbatchOptions options, Terminal terminal)
    {
        if (options.Array is null)
        {
            return _throttle.Value;
        }

        terminal.Warn(
            "--shards sets the array, so of --sbatch=--array only a limit after % is kept. --throttle sets that limit too."
        );
        return _throttle.Value
            ?? (
                options.Array.Split('%') is [_, string limit]
                    ? Flags.ParseWhole("--array's limit", limit, 1, SweepCommand.MostShards)
                    : null
            );
    }

    private SweepSpec ReadSpec(Terminal terminal)
    {
        string path = _spec.Value!;
        bool isStream =
            path == InputStreams.Standard
            || Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/proc/self/fd";
        if (isStream || (File.Exists(path) && new FileInfo(RealPath.Of(path)).Length == 0))
        {
            throw new InputException(
                $"{path}: each task reads the spec again, so it must be a file that has the spec in it, not a pipe."
            );
        }

        var reading = new Reading(terminal, _decimal.Value);
        SweepSpec spec = new SpecFile(path, reading).Spec;
        terminal.Warn(reading.Warnings);
        return spec;
    }

    private string Script(string name) => Path.Combine(Scripts, name + ".sh");

    private void WriteScripts()
    {
        void Write(string name, string setUp, string log, string command)
        {
            string redirection = NamesOwnLogs ? $" >>{Shell.Quote(Scripts)}/{log} 2>&1" : "";
            OutputFile.Write(Script(name), $"#!/bin/sh\n{setUp}exec {Shell.Quote(Self())} {command}{redirection}\n");
        }

        string[] mark = _decimal.Value is char chosen ? ["--decimal", chosen == '.' ? "point" : "comma"] : [];
        string sweep = Shell.Quote(["sweep", Path.GetFullPath(_spec.Value!), "--out", Folder, .. mark]);
        Write(
            "sweep",
            "shard=$((SLURM_ARRAY_TASK_ID + ${1:-0}))\n",
            "\"shard-$shard.log\"",
            $"{sweep} --threads {_threads.Value ?? 1} --shard \"$shard/{Shards}\""
        );
        Write("merge", "", "merge.log", Shell.Quote("merge", Folder, "--out", Folder));
    }

    private string[] Arguments(string name, string log, string[] own) =>
        [
            "--parsable",
            "--requeue",
            $"--job-name=blindigt-{name}",
            $"--chdir={Scripts}",
            $"--output={(NamesOwnLogs ? "/dev/null" : log)}",
            "--open-mode=append",
            .. own,
        ];
}
