using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

/// <summary>Small, sharp and sparse data. The right values are from an independent NumPy model.</summary>
public class HardDataTests
{
    private static readonly double[] _firstGame = [10, 0, 9, 10];

    // In both, the other feature explains the play by itself, so the profile stays under its threshold for ever.
    [Theory]
    [InlineData(new[] { 5.0, 5, 2, 2, 1, 2, 1, 0 }, new[] { 97.0, 3 }, new[] { 0.0, 100 }, 0, 1, 4.76, 0.739, 0.955)]
    [InlineData(
        new[] { -0.388, -1.266, -0.835, 1.186, 0.64, 0.262, 1.307, 0.89 },
        new[] { 0.0, 50 },
        new[] { 49.0, 1 },
        1,
        0.81,
        1.78,
        0.157,
        0.193
    )]
    public void AProfileThatNeverCrossesLeavesItsEndOpen(
        double[] features,
        double[] rows,
        double[] columns,
        int pinned,
        double weight,
        double tau,
        double ratio,
        double ratioAt1000
    )
    {
        FitReport report = Report(Published.Matrix(features, rows, columns), Scale.FixedWeight(pinned, weight));
        Near.Equal(
            [ratio, ratioAt1000],
            report.ProfileLogLikelihood([tau, 1000]).Select(value => 2 * (report.LogLikelihood - value)),
            0.005
        );
        Assert.Equal(new(0, double.PositiveInfinity), report.Intervals.Temperature);
        Assert.InRange(report.StandardErrors.Temperature, 1, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(1e3)]
    [InlineData(1e6)]
    [InlineData(1e15)]
    [InlineData(1e100)]
    public void APenaltyOnAnUnplayedRowChangesNothing(double penalty)
    {
        FitReport report = Report(
            Published.Matrix([.. _firstGame, -penalty, -penalty], [309, 4491, 0], [3424, 1376]),
            FirstWeightOne
        );
        Assert.Equal(Status.Ok, report.Summary.Status);
        Near.Equal(
            [1.5047, -4066.036, 0.7177],
            [report.Summary.Lambda, report.LogLikelihood, report.Intervals.Temperature.Upper],
            1e-3
        );
    }

    // Two features can match the one free frequency exactly, along a line on which the unplayed actions only get rarer.
    [Fact]
    public void ALevelRidgeThatMissesZeroIsANashLimit()
    {
        double[] features =
        [
            -1.014,
            2.2875,
            -0.7863,
            0.49219,
            0.42629,
            -2.5123,
            1.815,
            0.28669,
            -0.10003,
            0.4984,
            1.3757,
            0.079275,
        ];
        FitReport report = Report(Published.Matrix(features, [2, 48], [0, 50, 0]), FirstWeightOne);
        Assert.Equal(Status.NashLimit, report.Summary.Status);
        Near.Equal((2 * Math.Log(0.04)) + (48 * Math.Log(0.96)), report.LogLikelihood, 1e-6);
    }

    [Fact]
    public void AnIslandWhereTheFixedWeightVanishesOpensTheOthersRange()
    {
        double[] features =
        [
            -1.3396,
            -0.59069,
            0.2694,
            0.36695,
            0.82946,
            -0.52331,
            0.3547,
            -2.3596,
            -1.7727,
            1.1037,
            0.016599,
            0.33223,
        ];
        FitReport report = Report(Published.Matrix(features, [4, 0, 16], [0, 20]), Scale.FixedWeight(0, -1));
        Assert.Equal(double.PositiveInfinity, report.Intervals.Weights[1].Upper);
    }

    [Fact]
    public void AWeakDirectionGetsItsWideInterval()
    {
        FitReport report = Report(Published.Matrix([1, 1, 0, 0, 0, 0, 1, 0], [55, 45], [37, 63]), Scale.Temperature(1));
        Assert.Equal(
            (Status.Ok, 2, 0),
            (report.Summary.Status, report.Summary.Rank, report.GoodnessOfFit.DegreesOfFreedom)
        );
        Near.Equal(
            [0.817, -1.07, 4.34],
            [report.StandardErrors.Weights[0], report.Intervals.Weights[0].Lower, report.Intervals.Weights[0].Upper],
            0.005
        );
    }

    [Fact]
    public void ANarrowPeakIsFoundBeforeNoSignalIsSaid()
    {
        FitReport report = Report(
            Published.Matrix([1, 3, 1, 0, 0, 3, 1, -3, 2, 0, 0, 1, -1, 2, -1, 0, 1, 0], [9, 43, 48], [55, 0, 45]),
            FirstWeightOne
        );
        Near.Equal([-176.34, 15.96, -0.487], [report.LogLikelihood, .. report.Estimator.Beta], 0.01);
    }

    [Fact]
    public void TheHigherOfTwoPeaksIsFound()
    {
        double[] features =
        [
            -2,
            -1,
            -2,
            0,
            0,
            2,
            0,
            -5,
            0,
            1,
            -1,
            3,
            -2,
            -1,
            -1,
            -2,
            0,
            1,
            -1,
            -1,
            -2,
            3,
            -1,
            1,
            3,
            0,
            -1,
        ];
        Near.Equal(
            [0.73, -0.5, 1.52],
            Report(Published.Matrix(features, [178, 369, 191], [254, 251, 233]), Unit).Estimator.Beta.ToArray(),
            0.01
        );
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-250)]
    [InlineData(1e-20)]
    [InlineData(1e-4)]
    [InlineData(1e3)]
    [InlineData(1e14)]
    [InlineData(1e100)]
    public void CountsOfAnySizeGiveTheEstimateAndARightIntervalOrNone(double factor)
    {
        FitReport report = Report(
            Published.Matrix(_firstGame, [309 * factor, 4491 * factor], [3424 * factor, 1376 * factor]),
            FirstWeightOne
        );
        Assert.Equal(Status.Ok, report.Summary.Status);
        Near.Equal(1.504655, report.Summary.Lambda, 1e-6);
        Assert.Equal(factor is < 1e-200 or > 1e50, report.Diagnostics.Contains(Diagnostic.BeyondPrecision));
        if (report.StandardErrors is not null)
        {
            Near.Relative(0.022447 / Math.Sqrt(factor), report.StandardErrors.Temperature, 1e-4);
            Assert.Equal(factor < 1, double.IsInfinity(report.Intervals.Temperature.Upper));
        }
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e9)]
    [InlineData(1e12)]
    [InlineData(1e18)]
    public void InAVastSampleAnIntervalReachesItsQuantileEachWay(double plays)
    {
        PlainGame plain = PlainGame.Random(new Dice(1), 2, 4, 4, 3);
        FeatureGame game = plain.Build();
        FitReport report = Report((game, NaiveQre.Solve(plain, [0.6, 0, 0.8], 0.7).Counts(game, plays)), Unit);
        Near.Equal(
            [-1.96, 1.96],
            new[] { report.Intervals.Temperature.Lower, report.Intervals.Temperature.Upper }.Select(end =>
                (end - 0.7) / report.StandardErrors.Temperature
            ),
            0.02
        );
        Assert.InRange(report.GoodnessOfFit.Statistic, 0, 0.01);
    }

    [Fact]
    public void DecayAllButToNothingLeavesTheEstimate()
    {
        (FeatureGame game, PlayCounts counts) = Published.Matrix(_firstGame, [309, 4491], [3424, 1376]);
        counts.Decay(1e-250);
        Near.Equal(1.504655, new MleEstimator(game).Fit(counts, FirstWeightOne).Summary.Lambda, 1e-6);
    }

    // A second state's payoffs are so large that the peak lies past the radius that is searched as a rule.
    [Fact]
    public void APeakPastTheUsualRadiusIsNoNashLimit()
    {
        var game = new FeatureGame([2, 2], [2, 2], 1, [.. _firstGame, 1e8, -1e8, -1e8, 1e8]);
        var counts = new PlayCounts(game);
        counts.AddTotals(0, [309, 4491], [3424, 1376]);
        counts.AddTotals(1, [50, 50], [50, 50]);
        FitSummary fit = new MleEstimator(game).Fit(counts, FirstWeightOne).Summary;
        Assert.Equal(Status.Ok, fit.Status);
        Near.Equal(1.5047, fit.Lambda, 1e-3);
    }

    [Fact]
    public void OnePlayInEachStateIsDataThatCannotTestTheFit()
    {
        var drawn = new RandomGame(1000, 2, 2, 2);
        var random = new RandomSource(1);
        PlayCounts counts = Sample(drawn.Game, drawn.Theta, 1, 1, ref random);
        FitReport report = Report((drawn.Game, counts), Unit);
        Assert.Equal([Diagnostic.TooFewPlaysToTest], report.Diagnostics);
        Near.Equal(1, report.Summary.Temperature, Math.Min(0.3, 4 * report.StandardErrors.Temperature));
        Assert.Null(
            FitReport.Create(new MleEstimator(drawn.Game), counts, Unit, new() { CountsAreShares = true }).Intervals
        );
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(3, 3)]
    [InlineData(3, 10)]
    [Trait("Length", "Long")]
    public void WithFewPlaysInEachStateTheTestHoldsItsLevelAndHasPower(int actions, int plays)
    {
        var drawn = new RandomGame(200, actions, actions, 2);
        var random = new RandomSource(1);
        double Next(int _)
        {
            drawn.Redraw(ref random);
            return Report(
                (drawn.Game, Sample(drawn.Game, drawn.Theta, 1, plays, ref random)),
                Unit
            ).GoodnessOfFit.P.Value;
        }

        double[] ps = [.. Enumerable.Range(0, 300).Select(Next)];
        Near.Equal(0.05, ps.Average(p => p < 0.05 ? 1 : 0), 0.038);
        Near.Equal(0.5, ps.Average(), 0.05);
        PlayCounts ofAnother = Sample(drawn.Game, drawn.Theta, 0.5, plays, ref random);
        drawn.Redraw(ref random);
        Assert.Contains(Diagnostic.ModelRejected, Report((drawn.Game, ofAnother), Unit).Diagnostics);
    }

    [Seeded(60)]
    public void TheMomentsOfGSquaredAreThoseOfEveryOutcomeListed(Dice dice)
    {
        int plays = dice.Pick(1, 2, 3, 8, 30, 200);
        double[] p = [.. Vec.Build.Dense(3, _ => dice.LogUniform(0.02, 1)).Normalize(1)];
        (int[] Counts, double Chance, double G)[] outcomes =
        [
            .. from a in Enumerable.Range(0, plays + 1)
            from b in Enumerable.Range(0, plays + 1 - a)
            let n = new[] { a, b, plays - a - b }
            let log = MathNet.Numerics.SpecialFunctions.FactorialLn(plays)
                + n.Zip(p, (k, q) => (k * Math.Log(q)) - MathNet.Numerics.SpecialFunctions.FactorialLn(k)).Sum()
            select (n, Math.Exp(log), 2 * n.Zip(p, (k, q) => k == 0 ? 0 : k * Math.Log(k / (plays * q))).Sum()),
        ];
        double mean = outcomes.Sum(o => o.Chance * o.G);
        double[] slopes = new double[3];
        (double foundMean, double foundVariance) = DevianceMoments.Of(plays, p, slopes);
        Near.Relative(mean, foundMean, 1e-3);
        Near.Equal(outcomes.Sum(o => o.Chance * Math.Pow(o.G - mean, 2)), foundVariance, 0.1);
        Near.Equal(
            outcomes.Sum(o => o.Chance * o.G * ((o.Counts[0] / p[0]) - (o.Counts[1] / p[1]))),
            (slopes[0] / p[0]) - (slopes[1] / p[1]),
            0.02
        );
    }

    private static FitReport Report((FeatureGame Game, PlayCounts Counts) data, Scale scale) =>
        new(new MleEstimator(data.Game), data.Counts, scale);
}
