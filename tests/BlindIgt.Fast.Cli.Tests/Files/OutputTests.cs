using System.Diagnostics;
using System.Runtime.Versioning;

namespace BlindIgt.Fast.Cli.Tests;

[UnsupportedOSPlatform("windows")]
public class OutputTests : ToolTest
{
    private string[] Simulate =>
        ["simulate", "--game", Save("game.csv", Pennies), "--lambda", "1", "--samples", "10", "--out"];

    [UnixFact]
    public void ADescriptorIsAddedToAndAPipeStaysAPipe()
    {
        string all = Save("all.csv", "earlier\n");
        using (Process append = Start($"exec >>'{all}' 3>>'{all}';", [.. Simulate, "/dev/stdout"]))
        {
            append.WaitForExit();
        }

        using (Process append = Start($"exec 3>>'{all}';", [.. Simulate, "/dev/fd/3"]))
        {
            append.WaitForExit();
        }

        string once = Answer([.. Simulate, "-"]).Out.ReplaceLineEndings("\n");
        Assert.Equal("earlier\n" + once + once, File.ReadAllText(all));
        using Process piped = Start($"mkfifo '{At("pipe")}'; cat '{At("pipe")}' &", [.. Simulate, At("pipe")]);
        Assert.Equal(once, piped.StandardOutput.ReadToEnd());
        Assert.Equal(0, new FileInfo(At("pipe")).Length);
    }

    [UnixFact]
    public void AReplacedFileKeepsItsMode()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(Save("out.csv", "old"), Private);
        Answer([.. Simulate, At("out.csv")]);
        Assert.Equal(Private, File.GetUnixFileMode(At("out.csv")));
        Assert.StartsWith("row,col", File.ReadAllText(At("out.csv")));
    }

    [UnixFact]
    public void AnInputIsRecognisedThroughALinkedFolder()
    {
        Directory.CreateSymbolicLink(At("link"), ".");
        Refuses([.. Simulate, At("link/link/game.csv")], "would overwrite");
    }

    [Fact]
    public void AFlagIsNotTakenForAFilesName() =>
        Refuses(Fit(Pennies, PennyPlays, "--report", "--json"), "--report needs a value");

    [Fact]
    public void ATraceOnStandardOutputSpellsControlCharactersOut() =>
        Assert.Contains(
            @"\u001B[2J",
            Answer("solve", "--game", Save("g.csv", Pennies.Replace("U", "\e[2J")), "--trace", "1:2:2").Out
        );

    [Fact]
    public void AnOverflowingPayoffIsNamed() =>
        Refuses(
            [
                "solve",
                "--game",
                Save("g.csv", Pennies.Replace("4", "1e100")),
                "--weights",
                "payoff=1e100",
                "--lambda",
                "1",
            ],
            "row 'U', col 'L' is past the limit"
        );

    [UnixFact]
    public void AnInterruptedCommandLeavesNoLitter()
    {
        string[] model =
        [
            "--game",
            Example("at-bat/game.csv"),
            "--transitions",
            Example("at-bat/transitions.csv"),
            "--discount",
            "1",
            "--weights",
            "walk=1,strikeout=0,single=1,homer=2",
            "--lambda",
            "1",
        ];
        using Process simulate = Start("", ["simulate", .. model, "--episodes", "1e9", "--out", At("out/plays.csv")]);
        Assert.True(
            SpinWait.SpinUntil(
                () => Directory.Exists(At("out")) && Directory.GetFiles(At("out")).Length > 0,
                TimeSpan.FromSeconds(60)
            )
        );
        Process.Start("sh", ["-c", $"kill -TERM {simulate.Id}"]).Dispose();
        simulate.WaitForExit();
        Assert.Empty(Directory.GetFiles(At("out")));
    }
}
