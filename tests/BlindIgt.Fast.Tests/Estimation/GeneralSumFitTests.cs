using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

public class GeneralSumFitTests
{
    // Gambit's tutorial gives this lambda and log-likelihood.
    [Fact]
    public void OchsPlay()
    {
        FitReport report = Report(
            Method.Mle,
            Bimatrices.Ochs.WithPlay([128 * 0.527, 128 * 0.473], [128 * 0.366, 128 * 0.634])
        );
        Assert.Equal(Status.Ok, report.Summary.Status);
        Near.Equal(1.8456098, report.Summary.Lambda, 1e-6);
        Near.Equal(-174.76453, report.LogLikelihood, 1e-5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void EveryPassOfABentBranchIsSearched(int pass)
    {
        Bimatrices game = Bimatrices.Loopback;
        var solver = new GameSolver(game.Game);
        List<(double[] Row, double[] Column)> points = [];
        solver.Trace(game.Payoffs, [1 / 1.34, 0.5], (_, tau) =>
            points.AddRange(tau == 1 / 1.34 ? [([.. solver.Policies.Row(0)], [.. solver.Policies.Column(0)])] : [])
        );
        FitReport report = Report(
            Method.Mle,
            game.WithPlay([.. points[pass].Row.Select(p => 5000 * p)], [.. points[pass].Column.Select(p => 5000 * p)])
        );
        Assert.Equal(Status.Ok, report.Summary.Status);
        Near.Equal(1.34, report.Summary.Lambda, 1e-6);
        Near.Equal(points[pass].Row, [.. report.Equilibrium.Row(0)], 1e-5);
        Assert.Equal(pass, report.Landmarks.Count);
        Assert.Empty(report.Diagnostics);
        Assert.InRange(report.Intervals.Temperature.Lower, 1 / 1.36, 1 / 1.34);
        Assert.InRange(report.Intervals.Temperature.Upper, 1 / 1.34, 1 / 1.3);
    }

    [Fact]
    public void PlayNearAnotherEquilibriumIsFittedByNlsAndSaidToBe()
    {
        // Nine in ten hunt the stag, which is an equilibrium where lambda (3.6 - 2) = log 9.
        var data = Bimatrices.StagHunt.WithPlay([900, 100], [900, 100]);
        FitReport nls = Report(Method.Nls, data);
        Assert.Equal(Status.Ok, nls.Summary.Status);
        Near.Relative(Math.Log(9) / 1.6, nls.Summary.Lambda, 1e-12);
        Near.Equal(0.9, nls.Equilibrium.Row(0)[0], 1e-9);
        Assert.Contains(Diagnostic.OtherEquilibrium, nls.Diagnostics);
        Assert.Contains(Diagnostic.OtherEquilibrium, Report(Method.Mle, data).Diagnostics);
        FitReport onBranch = Report(Method.Mle, Bimatrices.StagHunt.WithPlay([510, 490], [495, 505]));
        Assert.Equal(Status.NoSignal, onBranch.Summary.Status);
        Assert.DoesNotContain(Diagnostic.OtherEquilibrium, onBranch.Diagnostics);
    }

    [Fact]
    public void TheEndsOfTheRangeAreStatuses()
    {
        Assert.Equal(
            Status.NashLimit,
            Report(Method.Mle, Bimatrices.Symmetric(2, [3, 0, 5, 1]).WithPlay([0, 50], [0, 50])).Summary.Status
        );
        Assert.Equal(
            Status.NashLimit,
            Report(Method.Mle, Bimatrices.Ochs.WithPlay([490, 510], [190, 810])).Summary.Status
        );
        Assert.Equal(
            Status.NoSignal,
            Report(Method.Mle, Bimatrices.Symmetric(2, [3, 0, 5, 1]).WithPlay([30, 20], [28, 22])).Summary.Status
        );
    }

    [Seeded(30)]
    public void ARepeatedFeatureIsPartlyIdentified(Dice dice, Method method)
    {
        PlainGame plain = PlainGame.Random(dice, 2, 3, 4, 2);
        PlainGame other = plain with { Features = dice.Normals(plain.Features.Length) };
        static double[] Repeat(double[] own) => [own[0], own[1], own[1]];
        FeatureGame game = FeatureGame.GeneralSum(
            plain.Rows,
            plain.Columns,
            3,
            plain.Map(Repeat).Features,
            other.Map(Repeat).Features
        );
        Estimator estimator = method.For(game);
        FitSummary fit = estimator
            .Fit(SeparateTemperatureTests.ExactPlay(game, [0.6, 0.4, 0.4], 1.5, 1.5), Scale.Temperature(1.5))
            .Summary;
        Assert.Equal((Status.Partial, 2), (fit.Status, fit.Rank));
        Near.Equal([0.4, 0.4 / 1.5, 0.4 / 1.5], [.. estimator.Beta], 1e-6);
    }

    [Seeded(10)]
    public void BatchesAgreeWithSingleFits(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, 2, 4, 5, 2);
        FeatureGame game = FeatureGame.GeneralSum(
            plain.Rows,
            plain.Columns,
            2,
            plain.Features,
            dice.Normals(plain.Features.Length)
        );
        PlayCounts counts = SeparateTemperatureTests.ExactPlay(game, [0.6, 0.8], 1, 0.7);
        double[] thetas = new double[4];
        var fits = new FitSummary[2];
        new NlsBatchEstimator(plain.Build()).Fit([plain.Build(), game], [counts, counts], Unit, thetas, fits);
        Assert.Equal(new NlsEstimator(game).Fit(counts, Unit).Theta, thetas[2..]);
        new MleBatchEstimator(game).Fit([counts, counts], Unit, thetas, fits);
        Assert.Equal(new MleEstimator(game).Fit(counts, Unit).Theta, thetas[2..]);
    }

    [Seeded(20)]
    public void AnUnplayedActionWithAHugeLossChangesNothing(Dice dice, Method method, bool isRows)
    {
        Bimatrices small = Bimatrices.Ochs;
        double loss = -dice.LogUniform(1e4, 1e12);
        double[] rows = [dice.Between(55, 70), 45];
        double[] columns = [dice.Between(25, 40), 65];
        var large = isRows
            ? new Bimatrices(3, 2, [.. small.OfRow, loss, loss], [.. small.OfColumn, 1, 0]).WithPlay(
                [.. rows, 0],
                columns
            )
            : new Bimatrices(
                2,
                3,
                [.. small.OfRow[..2], 1, .. small.OfRow[2..], 0],
                [.. small.OfColumn[..2], loss, .. small.OfColumn[2..], loss]
            ).WithPlay(rows, [.. columns, 0]);
        FitReport expected = Report(method, small.WithPlay(rows, columns));
        FitReport found = Report(method, large);
        Assert.Equal(expected.Summary.Status, found.Summary.Status);
        Near.Relative(expected.Summary.Lambda, found.Summary.Lambda, 1e-7);
        Near.Relative(expected.Intervals.Temperature.Lower, found.Intervals.Temperature.Lower, 1e-5);
    }

    private static FitReport Report(Method method, (FeatureGame Game, PlayCounts Counts) data) =>
        new(method.For(data.Game), data.Counts, FirstWeightOne);
}
