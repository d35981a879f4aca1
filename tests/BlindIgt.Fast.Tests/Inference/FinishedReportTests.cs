using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

public class FinishedReportTests
{
    [Fact]
    public void AReportIsTheSameFromAnyThreadWhateverHappensLater()
    {
        var drawn = new RandomGame(2, 3, 3, 2, successors: 2);
        var random = new RandomSource(1);
        PlayCounts counts = Sample(drawn.Game, drawn.Theta, 1, 400, ref random);
        var estimator = new MleEstimator(drawn.Game, drawn.Transitions, 0.5, FeatureKind.Reward);
        FitReport Report() => new(estimator, counts, Unit);
        static double[] Answers(FitReport report, ConfidenceSet set) =>
            [
                .. report.ProfileLogLikelihood([0.5, 1, 2]),
                set.Statistic([0.6, 0.8], 1),
                set.Bounds.Temperature.Upper,
                new Bootstrap(report, 20, 1).StandardErrors.Temperature,
                report.Equilibrium.Row(0)[0],
                report.Covariance[0][1],
            ];
        double[] expected = Answers(Report(), ConfidenceSet.Calibrated(Report()));
        FitReport kept = Report();

        counts.Observe(0, 0, 0, 1000);
        kept.Estimator.Fit(counts, FirstWeightOne);
        kept.Estimator.TryPredict(out _);
        drawn.Redraw(ref random);
        ConfidenceSet shared = ConfidenceSet.Calibrated(kept);
        Parallel.For(0, 16, _ => Assert.Equal(expected, Answers(kept, shared)));
    }

    [Seeded(20)]
    public void TheCovarianceIsTheInverseInformation(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, 2, 3, 5, 3);
        Vec beta = Vec.Build.Dense(dice.UnitVector(3));
        FeatureGame game = plain.Build();
        var report = new FitReport(new MleEstimator(game), NaiveQre.Solve(plain, [.. beta], 1).Counts(game, 1e4), Unit);
        Mat slopes = NaiveEstimates.Derivative(b => [.. b.Normalize(2), 1 / b.L2Norm()], beta);
        Mat expected =
            slopes
            * NaiveEstimates.Information(b => NaiveQre.Solve(plain, [.. b], 1), beta, 1e4).Inverse()
            * slopes.Transpose();
        Near.Relative(expected.ToRowMajorArray(), [.. report.Covariance.SelectMany(row => row)], 1e-5);
    }

    [Fact]
    public void DiagnosticsNameWhatIsWrong()
    {
        static IReadOnlyList<Diagnostic> Of(Method method, (FeatureGame Game, PlayCounts Counts) data) =>
            new FitReport(method.For(data.Game), data.Counts, FirstWeightOne).Diagnostics;
        Assert.Empty(Of(Method.Mle, Published.Matrix([1, 1, 0, 0], [70, 30], [52, 48])));
        Assert.Equal([Diagnostic.ModelRejected], Of(Method.Mle, Published.SeltenChmura(withWin: true)));
        Assert.Equal([Diagnostic.NashLimit], Of(Method.Mle, Published.PalaciosHuerta()));
        Assert.Equal(
            [Diagnostic.NoInformation],
            Of(Method.Mle, Published.Matrix(Published.RockPaperScissors, [9, 10, 12], [10, 7, 9]))
        );
        Assert.Contains(Diagnostic.ZeroCountsSmoothed, Of(Method.Nls, Published.Matrix([1, 1, 0, 0], [9, 0], [5, 4])));
    }

    // Past 100 states a precise fit's likelihood is taken as a parabola.
    [Theory]
    [InlineData(100)]
    [InlineData(101)]
    public void OverManyStatesAnIntervalEndsWhereTheLikelihoodSaysSo(int states)
    {
        var drawn = new RandomGame(states, 3, 3, 2);
        var random = new RandomSource(1);
        PlayCounts counts = Sample(drawn.Game, drawn.Theta, 1, 2000, ref random);
        var report = new FitReport(new MleEstimator(drawn.Game), counts, Scale.Temperature(1));
        double end = report.Intervals.Weights[0].Upper;
        double[] beta =
        [
            end,
            report.Theta[1] + (report.Covariance[0][1] / report.Covariance[0][0] * (end - report.Theta[0])),
        ];
        PlainGame plain = new(
            [.. Enumerable.Repeat(3, states)],
            [.. Enumerable.Repeat(3, states)],
            2,
            [.. drawn.Features]
        );
        Near.Equal(
            3.8415,
            2 * (report.LogLikelihood - NaiveEstimates.LogLikelihood(plain, beta, PlainPlay.Of(plain, counts))),
            0.05
        );
    }

    // Past 40 features there are no profiles, and the length's bias comes from its moments.
    [Theory]
    [InlineData(40, 12)]
    [InlineData(41, 60)]
    [InlineData(100, 12)]
    [Trait("Length", "Long")]
    public void WithManyFeaturesTauIsStillCovered(int features, int games)
    {
        var drawn = new RandomGame(10, 10, 10, features);
        var random = new RandomSource(1);
        Interval Next(int _)
        {
            drawn.Redraw(ref random);
            return new FitReport(
                new MleEstimator(drawn.Game),
                Sample(drawn.Game, drawn.Theta, 2, 1000, ref random),
                Unit
            )
                .Intervals
                .Temperature;
        }

        Interval[] intervals = [.. Enumerable.Range(0, games).Select(Next)];
        Assert.InRange(intervals.Count(range => !range.Contains(2)), 0, (0.05 * games) + (3 * Math.Sqrt(0.05 * games)));
        Assert.All(intervals, range => Assert.InRange(range.Upper / range.Lower, 1, 2.5));
    }
}
