using System.Diagnostics;
using System.Runtime.Versioning;

namespace BlindIgt.Fast.Cli.Tests;

/// <summary>What is sent to a stand-in for sbatch. <c>.ci/slurm</c> runs the real one.</summary>
[UnsupportedOSPlatform("windows")]
public class SlurmTests : ToolTest
{
    private const string Spec = """{"trials":2,"grid":{}}""";

    [UnixFact]
    public void AnArrayIsSplitAtTheClustersLimitAndTheMergeWaitsForEveryPart()
    {
        string[] calls = Submit("--shards", "10", "--throttle", "2");
        Assert.Equal(
            ["--array=0-3%2", "--array=0-3%2", "--array=0-1%2", null],
            calls.Select(call =>
                call.Split(' ').SingleOrDefault(word => word.StartsWith("--array", StringComparison.Ordinal))
            )
        );
        Assert.EndsWith("sweep.sh 8", calls[2]);
        Assert.Contains("--clusters=far --dependency=afterany:1:2:3", calls[3]);
    }

    [UnixFact]
    public void TheUsersOptionsCannotChangeTheMerge()
    {
        string[] calls = Submit(
            "--shards",
            "3",
            "--sbatch=--dep=afterok:77",
            "--sbatch=-a",
            "--sbatch=0-2%1",
            "--sbatch=--quiet",
            "--sbatch=--time=5"
        );
        Assert.Contains("--time=5 --array=0-2%1 --dependency=afterok:77", calls[0]);
        Assert.Contains("--time=5 --clusters=far --dependency=afterany:1 ", calls[1]);
        Assert.DoesNotContain("--quiet", calls[0] + calls[1]);
    }

    [Fact]
    public void ADryRunLeavesTheFolderFree()
    {
        Answer("slurm", Save("spec.json", Spec), "--out", At("o"), "--shards", "2", "--dry-run");
        Assert.Contains(
            "--array=0-2",
            Answer(
                "slurm",
                Save("spec.json", Spec.Replace("2", "3")),
                "--out",
                At("o"),
                "--shards",
                "3",
                "--dry-run"
            ).Out
        );
    }

    [Theory]
    [InlineData("-")]
    [InlineData("/dev/stdin")]
    public void ASpecThatTasksCouldNotReadIsRefused(string spec) =>
        Refuses(["slurm", spec, "--out", At("o"), "--shards", "2"], "must be a file");

    // Returns each call's arguments. A file named sbatch in the current folder must not be the one that runs.
    private string[] Submit(params string[] more)
    {
        Directory.CreateDirectory(At("bin"));
        void Script(string name, string body) =>
            File.SetUnixFileMode(Save(name, "#!/bin/sh\n" + body), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        Script("bin/sbatch", $"echo \"$*\" >>'{At("calls")}'; echo \"$(($(wc -l <'{At("calls")}')));far\"");
        Script("bin/scontrol", "echo 'MaxArraySize            = 4'");
        Script("sbatch", "exit 1");
        using Process slurm = Start(
            $"cd '{At("")}'; PATH='{At("bin")}':$PATH",
            ["slurm", Save("spec.json", Spec), "--out", At("o"), .. more]
        );
        slurm.WaitForExit();
        Assert.Equal(0, slurm.ExitCode);
        return File.ReadAllLines(At("calls"));
    }
}
