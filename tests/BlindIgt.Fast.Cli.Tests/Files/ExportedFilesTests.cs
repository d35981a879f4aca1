using System.Diagnostics;
using System.IO.Compression;
using System.Text;

namespace BlindIgt.Fast.Cli.Tests;

/// <summary>Files as pandas, R, z-Tree and other programs write them.</summary>
public class ExportedFilesTests : ToolTest
{
    [Theory]
    [InlineData("id,row,col,count\n1,U,L,120\n# 2,U,R,2500\n#2,U,R,2500\n2,U,R,330\n3,D,L,130\n4,D,R,420\n")]
    [InlineData("id,row,col,count\n#1,U,L,120\n#2,U,R,330\n#3,D,L,130\n#4,D,R,420\n")]
    [InlineData("row,col,count\nU,L,120\n# second half, after the break\nU,R,330\nD,L,130\nD,R,420\n")]
    [InlineData(
        "\"row\"\t\"col\"\t\"count\"\n\"1\"\t\"U\"\t\"L\"\t120\n\"2\"\t\"U\"\t\"R\"\t330\n\"3\"\t\"D\"\t\"L\"\t130\n\"4\"\t\"D\"\t\"R\"\t420\n"
    )]
    [InlineData(
        "\"row\" \"col\" \"count\"\n\"1\" \"U\" \"L\" 120\n\"2\" \"U\" \"R\" 330\n\"3\" \"D\" \"L\" 130\n\"4\" \"D\" \"R\" 420\n"
    )]
    public void PlaysReadAsCleanOnes(string plays) => SameAsClean(Json(Fit(Pennies, plays)));

    [Theory]
    [InlineData("Unnamed: 0,row,col,payoff\n0,U,L,4\n1,U,R,0\n2,D,L,0\n3,D,R,1\n")]
    [InlineData(",L,R\nU,4,0\nD,0,1\n")]
    [InlineData("Pennies\nkick;L;R\nU;8/2;0\nD;0;3/3\n")]
    public void GamesReadAsCleanOnes(string game) => SameAsClean(Json(Fit(game, PennyPlays)));

    [Fact]
    public void AGridOfNumbersAloneIsNotTakenForOneWithLabels() =>
        Refuses(Fit("4,0\n0,1\n", PennyPlays), "no column 'row'");

    [Fact]
    public void AThousandsPointInATabFileIsAskedAbout()
    {
        const string Plays = "row\tcol\tcount\nU\t\t567\nD\t\t1.850\n\tL\t600\n\tR\t1.817\n";
        Refuses(Fit(Pennies, Plays), "'1.850'", "--decimal");
        Assert.Equal(4834, (int)Json(Fit(Pennies, Plays, "--decimal", "comma"))["choices"]);
    }

    [Fact]
    public void ANegativeLabelMayGainAPointZero() =>
        Warns(Json(Fit(Pennies.Replace("U", "-1"), PennyPlays.Replace("U", "-1.0"))), "'-1.0' as '-1'");

    [Fact]
    public void ASeparatorInsideCellsDoesNotHideTheColumns() =>
        Refuses(
            [
                "fit",
                "--plays",
                Save("l.csv", "kick,dive,goal,note\nL,L,0,a; b; c; d; e\nL,R,1,a; b; c; d; e\n"),
                "--outcome-column",
                "Result",
            ],
            "'kick', 'dive', 'goal', 'note'"
        );

    [Fact]
    public void ZTreesTablesAreTakenApart()
    {
        static string Period(int p) =>
            $"globals\tPeriod\tPay\nglobals\t{p}\t9\nsubjects\tPeriod\tProfit\tChoice\tOther\nsubjects\t{p}\t9\t1\t1\nsubjects\t{p}\t1\t1\t2\nsubjects\t{p}\t2\t2\t1\nsubjects\t{p}\t4\t2\t2\n";
        string log = string.Concat(
            (Period(1) + Period(2)).Split('\n')[..^1].Select(line => $"240101_1000\t1\t{line}\n")
        );
        JsonNode fit = Json(
            "fit",
            "--plays",
            Save("z.xls", log),
            "--row-column",
            "Choice",
            "--col-column",
            "Other",
            "--outcome-column",
            "Profit"
        );
        Assert.Equal(8, (int)fit["lines"]["used"]);
        Assert.Equal([9, 1, 2, 4], fit["payoffs"].AsArray().Select(cell => (double)cell["mean"]));
    }

    [Fact]
    public void RoundedPayoffsAreStillConstantSum() =>
        Answer(
            "solve",
            "--lambda",
            "2",
            "--game",
            Save("g.nfg", "NFG 1 R \"t\" { \"A\" \"B\" } { 2 2 }\n0.333333 0.666667 0.1 0.9 0.142857 0.857142 0.7 0.3")
        );

    [Fact]
    public void ASweepCanBeToldItsGamesDecimalMark()
    {
        Save("g.csv", "row;col;x\na;a;1,250\na;b;0\nb;a;0\nb;b;1\n");
        string[] sweep = ["sweep", Save("spec.json", """{"trials":2,"game":"g.csv","grid":{}}"""), "--out", At("o")];
        Refuses(sweep, "--decimal comma");
        Answer([.. sweep, "--decimal", "comma"]);
    }

    [Fact]
    public void GzipAndStandardInputAreReadAsWhatTheyHold()
    {
        using var bytes = new MemoryStream();
        using (var zip = new GZipStream(bytes, CompressionLevel.Fastest, leaveOpen: true))
        {
            zip.Write(Encoding.UTF8.GetBytes(PennyPlays));
        }

        string[] fit = ["fit", "--game", Save("game.csv", Pennies), "--json", "--plays"];
        SameAsClean(JsonNode.Parse(Answer([.. fit, Save("p.csv.gz", bytes.ToArray())]).Out));
        using var output = new StringWriter();
        Assert.Equal(
            0,
            Program.Run(
                [.. fit, "-"],
                new Terminal(output, output)
                {
                    OpenInput = () => new GZipStream(new MemoryStream(bytes.ToArray()), CompressionMode.Decompress),
                }
            )
        );
        Assert.Contains("\"choices\": 2000", output.ToString());
        using Process cut = Start("", [.. fit, Save("cut.csv.gz", bytes.ToArray()[..^12])]);
        Assert.Contains("cut short", cut.StandardError.ReadToEnd());
    }

    [Seeded(2000)]
    public void AnyTextIsANumberOrNot(Dice dice)
    {
        string text = Noise(
            dice,
            "1",
            "0",
            "234",
            ".",
            ",",
            "/",
            "-",
            "e",
            "%",
            "$",
            " ",
            "'",
            "999999999999999999999",
            "\u2212"
        );
        Assert.Contains(NumberText.MarkOf(text), new char?[] { null, '.', ',', NumberText.Ambiguous });
        Assert.True(!NumberText.TryParse(text, dice.Pick('.', ','), out double value) || double.IsFinite(value), text);
    }

    [Seeded(300)]
    public void AnyTextIsATableOrAMessage(Dice dice)
    {
        string lines = string.Concat(
            Enumerable
                .Range(0, 3)
                .Select(_ =>
                    Noise(
                        dice,
                        "U",
                        "L",
                        "1",
                        ",",
                        ",",
                        "\"",
                        "\n",
                        "\r",
                        "#",
                        "# ",
                        ";",
                        "\t",
                        " ",
                        "row",
                        "240101_1000"
                    )
                )
        );
        AnswersOrRefuses(
            Run(
                dice.Chance(0.3)
                    ? Fit(dice.Pick("", ",L,R\n") + lines, PennyPlays)
                    : Fit(Pennies, dice.Pick("", "row,col,count\n", PennyPlays) + lines)
            )
        );
    }

    [Seeded(300)]
    public void AnyRuleIsAppliedOrRefused(Dice dice) =>
        AnswersOrRefuses(
            Run(
                Fit(
                    Pennies,
                    PennyPlays,
                    dice.Pick("--recode", "--where"),
                    dice.Pick("row:", "count:", "row", "x")
                        + Noise(dice, "U", "D", "=", "=", ",", "..", "1", "400", "*", ":", "!", " ")
                )
            )
        );

    private static string Noise(Dice dice, params string[] pieces) =>
        string.Concat(Enumerable.Range(0, dice.Between(0, 8)).Select(_ => dice.Pick(pieces)));

    private static void AnswersOrRefuses(Outcome outcome) =>
        Assert.True(
            outcome.Exit == 0
                || (outcome.Exit == 2 && (outcome.Error.Contains(".csv") || outcome.Error.Contains("--"))),
            outcome.Error
        );

    private void SameAsClean(JsonNode fit) =>
        Assert.Equal(Json(Fit(Pennies, PennyPlays))["states"].ToJsonString(), fit["states"].ToJsonString());
}
