namespace BlindIgt.Fast.Cli.Tests;

/// <summary>The preparation that is built into <c>fit</c>, and what it says of how it read a log.</summary>
public class PreparingTests : ToolTest
{
    private const string Totals = "row,col,kicks,goals\nU,L,520,322\nU,R,380,342\nD,L,230,184\nD,R,170,68\n";
    private static readonly string[] _markov =
    [
        "--episode-column",
        "ab",
        "--step-column",
        "pitch",
        "--state-column",
        "s",
        "--discount",
        "1",
    ];

    [Fact]
    public void TotalsOfSuccessesGiveTheKnownIntervalAndAsKnownTheNarrowOne()
    {
        string[] fit = Log(Totals, "--count-column", "kicks", "--outcome-is-total");
        Near.Equal(
            [1 / 10.341306, 1 / 4.657525],
            Json(fit)["intervals"]["temperature"].AsArray().Select(end => (double)end),
            1e-6
        );
        Near.Equal(Math.Sqrt(0.4 * 0.6 / 170), (double)Json(fit)["payoffs"][3]["standardError"], 1e-12);
        Assert.InRange((double)Json([.. fit, "--as-known"])["intervals"]["temperature"][0], 1 / 9.0, 1);
        Assert.Contains("allow for estimated payoffs, and assume independent plays.", Answer(fit).Out);
    }

    [Fact]
    public void ClustersAreCountedAndWidenTheErrors()
    {
        int[] ups = [52, 71, 38, 90, 64, 45, 83, 57, 29, 76, 61, 68];
        int[] lefts = [141, 160, 122, 151, 170, 133, 148, 118, 155, 164, 139, 146];
        string plays =
            "day,room,row,col,count\n"
            + string.Concat(
                ups.Select((up, g) => (Group: $"{g / 4},{g % 4}", Up: up, Left: lefts[g]))
                    .Select(own =>
                        $"{own.Group},U,,{own.Up}\n{own.Group},D,,{200 - own.Up}\n{own.Group},,L,{own.Left}\n{own.Group},,R,{200 - own.Left}\n"
                    )
            );
        string[] fit = Fit(",L,R\nU,7,0\nD,5,9\n", plays, "--temperature", "1", "--cluster-column", "day");
        JsonNode both = Json([.. fit, "--cluster-column", "room"]);
        Near.Equal([12, 0.336672], [(int)both["clusters"], (double)both["standardErrors"]["weights"]["payoff"]], 1e-6);
        Warns(Json(fit), "only 3 clusters");
    }

    [Fact]
    public void NlsGivesNoIntervalsWithZeroCounts()
    {
        JsonNode fit = Json(Fit(Pennies, "row,col,count\nD,L,9\nD,R,30\n", "--method", "nls"));
        Assert.Null(fit["intervals"]);
        Warns(fit, "no intervals");
    }

    [Fact]
    public void FiltersAndRecodesMakeTheCleanFile()
    {
        const string Messy =
            "year,zone,col,count\n2001,1,L,100\n2002,3,L,20\n2001,2.0,R,330\n2002,9,L,130\n2001,high,R,420\n1990,1,L,999\n2001,1,C,7\n";
        string[] fit = Fit(
            Pennies,
            Messy,
            "--row-column",
            "zone",
            "--recode",
            "zone:1..3=U,*=D",
            "--where",
            "year=2001,2002",
            "--where",
            "col!=C"
        );
        Assert.Equal(Json(fit)["states"].ToJsonString(), Json(Fit(Pennies, PennyPlays))["states"].ToJsonString());
    }

    [Fact]
    public void WhatMatchedNothingIsAWarning()
    {
        JsonNode fit = Json(
            Log(
                "row,col,goals\nU,L,1.0\nU,R,2.0\nD,L,2.0\nD,R,3\n",
                "--outcome-values",
                "1=1,2=0,post=0",
                "--where",
                "row!=X",
                "--recode",
                "col:Q=L"
            )
        );
        Assert.Equal([1, 0, 0, 3], fit["payoffs"].AsArray().Select(cell => (double)cell["mean"]));
        Assert.All(["'post'", "'X'", "'Q=L'", "the code '3'"], part => Warns(fit, part));
    }

    [Fact]
    public void ALineForEachPlayerJoinsIntoPlays()
    {
        string[] plays = ["U,L,1", "U,R,0", "D,L,0", "D,R,1", "U,L,0", "D,R,1"];
        string Lines(string play, int round) =>
            play.Split(',') is [var row, var col, var y] ? $"{round},keeper,{col},9\n{round},kicker,{row},{y}\n" : "";
        string[] fit = Log(
            "round,role,choice,goals\n" + string.Concat(plays.Select(Lines)),
            "--action-column",
            "choice",
            "--role-column",
            "role",
            "--row-role",
            "kicker"
        );
        Refuses(fit, "--pair-column");
        JsonNode joined = Json([.. fit, "--pair-column", "round"]);
        JsonNode wide = Json(Log("row,col,goals\n" + string.Join('\n', plays)));
        Assert.Equal(
            wide["payoffs"].ToJsonString() + wide["states"],
            joined["payoffs"].ToJsonString() + joined["states"]
        );
    }

    [Fact]
    public void ALogOfOnePlayerIsReadAndSaysSo()
    {
        JsonNode fit = Json(Fit(Pennies, "who,kick,count\na,U,60\nb,D,40\n", "--row-column", "kick"));
        Assert.Equal(
            (100, 2, "count"),
            ((int)fit["choices"], (int)fit["reading"]["rowOnly"], (string)fit["reading"]["columns"]["count"])
        );
    }

    [Fact]
    public void ARunningNumberCalledCountIsFlaggedAndCanBeTurnedOff()
    {
        string[] fit = Fit(
            Pennies,
            "Count,row,col\n"
                + string.Concat(Enumerable.Range(1, 36).Select(i => $"{i},{"UD"[i % 2]},{"LRR"[i % 3]}\n"))
        );
        Warns(Json(fit), "--count-column none");
        Assert.Equal(72, (int)Json([.. fit, "--count-column", "none"])["choices"]);
    }

    [Fact]
    public void AnActionThatAStateNeverTookIsNamedOrAdded()
    {
        string[] fit = Log(
            "s,row,col,goals\nA,U,L,1\nA,U,R,0\nA,D,L,0\nA,D,R,1\nB,U,L,1\nB,D,L,0\n,U,L,1\n",
            "--state-column",
            "s"
        );
        Warns(Json(fit), "'B' has no col 'R'");
        Warns(Json(fit), "6 lines used, 1 skipped");
        Assert.Equal(8, Json([.. fit, "--same-actions"])["payoffs"].AsArray().Count);
    }

    [Fact]
    public void AStateColumnIsUsedForAMarkovGameAndOtherwiseNamed()
    {
        const string Plays = "state,row,col,goals,next_state\na,U,L,1,b\na,D,L,0,end\nb,U,L,1,end\nb,D,L,2,a\n";
        Assert.Equal(2, Json(Log(Plays, "--discount", "0.9"))["states"].AsArray().Count);
        Warns(Json(Log(Plays)), "--state-column state");
        Refuses(Log(Plays.Replace("\nb,", "\nend,"), "--discount", "0.9"), "also has a state of that name");
    }

    [Fact]
    public void BlankRewardsAreFlaggedWithTheWayToReadThemAs0()
    {
        string[] fit = Log("ab,pitch,s,row,col,goals\n1,1,0,U,L,\n1,2,1,D,R,1\n2,1,0,U,L,0.8\n3,1,0,D,R,0\n", _markov);
        Warns(Json(fit), "--recode 'goals:=0'");
        Warns(Json(fit), "never seen with an outcome");
        Assert.Equal(0.4, (double)Json([.. fit, "--recode", "goals:=0"])["payoffs"][0]["mean"]);
    }

    [Fact]
    public void ALineThatIsFilteredOutDoesNotEndItsEpisodeEarly()
    {
        string[] fit = Log(
            "ab,pitch,s,row,col,goals\n1,1,0,U,L,0\n1,2,1,X,L,1\n2,1,0,D,L,1\n",
            [.. _markov, "--where", "row!=X"]
        );
        Assert.Equal("U", (string)Json(fit)["unvisited"]["pairs"].AsArray().Single()["row"]);
    }

    [Fact]
    public void AnIdTakenForAnActionIsCountedInFull() =>
        Refuses(
            Log("row,col,goals\n" + string.Concat(Enumerable.Range(0, 5000).Select(i => $"{i},{i % 2},1\n"))),
            "4,980 more",
            "--recode"
        );

    private string[] Log(string text, params string[] more) =>
        ["fit", "--plays", Save("log.csv", text), "--outcome-column", "goals", .. more];

    [Theory]
    [InlineData(",L,R\nU,4,0\nD,0,1\nTotal,4,1\n", "line 4: 'Total' looks like a margin")]
    [InlineData(",L,R,Sum\nU,4,0,4\nD,0,1,1\n", "line 1: 'Sum' looks like a margin")]
    [InlineData(",L,R\nU,n/a,0\nD,0,1\n", "line 2: 'n/a' in column 'L' is not a number")]
    public void AFlawInAGridIsNamed(string grid, string cause) => Refuses(Fit(grid, PennyPlays), cause);
}
