namespace BlindIgt.Fast.Cli.Tests;

public class RawLogTests : ToolTest
{
    private static readonly string _log =
        "foot,kick,dive,goal\n"
        + Lines("R,L,L", 30, 20)
        + Lines("R,L,R", 38, 2)
        + Lines("R,R,L", 27, 3)
        + Lines("R,R,R", 8, 12);

    [Fact]
    public void ALogFitsAsItsTableOfMeansDoes()
    {
        JsonNode fit = Json(FitLog(_log));
        JsonNode given = Json(
            "fit",
            "--game",
            Save("game.csv", "row,col,goal\nL,L,0.6\nL,R,0.95\nR,L,0.9\nR,R,0.4\n"),
            "--plays",
            At("log.csv"),
            "--row-column",
            "kick",
            "--col-column",
            "dive"
        );
        Assert.Equal(given["states"].ToJsonString(), fit["states"].ToJsonString());
        Assert.Equal(
            [(0.6, 50), (0.95, 40), (0.9, 30), (0.4, 20)],
            fit["payoffs"].AsArray().Select(cell => ((double)cell["mean"], (int)cell["count"]))
        );
        Warns(Json([.. FitLog(_log), "--as-known"]), "take that table as known");
    }

    [Fact]
    public void OutcomesMayBeWords()
    {
        string words = _log.Replace(",1\n", ",Scored\n").Replace(",0\n", ",saved\n");
        Refuses(FitLog(words), "line 2", "'Scored'", "--outcome-values");
        Assert.Equal(
            Json(FitLog(_log))["payoffs"].ToJsonString(),
            Json([.. FitLog(words), "--outcome-values", "scored=1,saved=0"])["payoffs"].ToJsonString()
        );
    }

    [Fact]
    public void APairNeverSeenIsNamed()
    {
        Warns(Json(FitLog(_log + "R,C,L,1\n")), "row 'C', col 'R'");
        Refuses([.. FitLog(_log + "R,C,L,1\n"), "--as-known"], "row 'C', col 'R'", "--recode");
        JsonNode fit = Json([.. FitLog(_log + "L,L,L,1\nL,R,R,0\n"), "--state-column", "foot", "--as-known"]);
        Warns(fit, "state 'L', row 'L', col 'R'");
        Assert.Equal((140, 2), ((int)fit["lines"]["used"], (int)fit["lines"]["skipped"]));
    }

    [Fact]
    public void AStateMayBeSeveralColumns()
    {
        string log =
            "half,"
            + string.Join(
                '\n',
                _log.TrimEnd().Split('\n').Select((line, i) => i == 0 ? line : $"{1 + (i % 2)},{line}")
            );
        JsonNode fit = Json([.. FitLog(log), "--state-column", "foot", "--state-column", "half"]);
        Assert.Equal(["R|2", "R|1"], fit["states"].AsArray().Select(state => (string)state["name"]));
    }

    private static string Lines(string play, int goals, int saves) =>
        string.Concat(Enumerable.Repeat(play + ",1\n", goals).Concat(Enumerable.Repeat(play + ",0\n", saves)));

    private string[] FitLog(string log) =>
        [
            "fit",
            "--plays",
            Save("log.csv", log),
            "--row-column",
            "kick",
            "--col-column",
            "dive",
            "--outcome-column",
            "goal",
        ];
}
