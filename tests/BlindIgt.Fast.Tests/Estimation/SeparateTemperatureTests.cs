using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

public class SeparateTemperatureTests
{
    public enum Kind
    {
        ZeroSum,
        GeneralSum,
        MarkovQ,
        MarkovReward,
    }

    // From an independent NumPy model.
    [Fact]
    public void SeltenAndChmurasPlayersDiffer()
    {
        (FeatureGame game, PlayCounts counts) = Published.SeltenChmura(withWin: false);
        FitReport report = Report(Method.Mle, (game, counts));
        PlayerTemperatures both = report.Temperatures;
        Near.Equal([1.133593, 1.776365], [1 / both.Row.Value, 1 / both.Column.Value], 1e-6);
        Near.Equal(-32481.300590, report.LogLikelihood, 1e-6);
        Near.Equal(2 * (32520.960813 - 32481.300590), both.EqualityStatistic.Value, 1e-5);
        Assert.InRange(both.EqualityP.Value, 1e-20, 1e-17);
        Assert.Equal(10, report.GoodnessOfFit.DegreesOfFreedom);
        Near.Equal(4 - (2 * report.LogLikelihood), report.Aic, 1e-9);

        // Each end is where a plain search over the other parameter loses half of the chi-square quantile.
        double Fall(Func<double, (double Row, double Column)> temperatures) =>
            report.LogLikelihood
            - Enumerable.Range(-600, 1201).Max(i => LogLikelihood(game, counts, temperatures(Math.Exp(i / 5000.0))));
        foreach (
            Func<Interval, double> end in new Func<Interval, double>[] { range => range.Lower, range => range.Upper }
        )
        {
            Near.Equal(1.920729, Fall(k => (end(both.Row.Interval.Value), k * both.Column.Value)), 1e-3);
            Near.Equal(1.920729, Fall(k => (k * both.Row.Value, end(both.Column.Interval.Value))), 1e-3);
            Near.Equal(
                1.920729,
                Fall(k => (k * both.Row.Value, k * both.Row.Value / end(both.Ratio.Interval.Value))),
                1e-3
            );
        }
    }

    [Seeded(120)]
    public void ExactPlayGivesBackThetaAndBothTemperatures(Dice dice, Method method, Kind kind)
    {
        PlainGame plain = PlainGame.Random(dice, dice.Between(2, 3), 3, 5, dice.Between(1, 3));
        FeatureGame game =
            kind == Kind.GeneralSum
                ? FeatureGame.GeneralSum(
                    plain.Rows,
                    plain.Columns,
                    plain.D,
                    plain.Features,
                    dice.Normals(plain.Features.Length)
                )
                : plain.Build();
        Transitions moves = NaiveMarkov.Random(dice, plain, 0.8).Build(game);
        double[] theta = dice.UnitVector(plain.D);
        double row = dice.LogUniform(0.3, 3);
        double column = dice.LogUniform(0.3, 3);
        Estimator estimator = kind switch
        {
            Kind.MarkovQ => method.For(game, moves, 0.8, FeatureKind.Q),
            Kind.MarkovReward => method.For(game, moves, 0.8, FeatureKind.Reward),
            _ => method.For(game),
        };
        estimator = estimator.WithSeparateTemperatures();
        (FitSummary fit, double[] found) = estimator.Fit(
            ExactPlay(game, theta, row, column, kind == Kind.MarkovReward ? moves : null),
            dice.Pick(Scales(theta, row))
        );
        Assert.Equal(Status.Ok, fit.Status);
        Near.Equal(theta, found, 1e-5);
        Near.Relative(row, fit.Temperature, 1e-5);
        Near.Relative(column, estimator.ColumnSummary.Value.Temperature, 1e-5);
    }

    // The row player's first action gains 5 q - 1, and the column player's 1 - 5 p. Nash play is 0.2 for both.
    [Theory]
    [InlineData(0.5, 0.3, Status.NoSignal, Status.Ok)]
    [InlineData(0.45, 0.3, Status.NoSignal, Status.Ok)]
    [InlineData(0.7, 0.55, Status.Ok, Status.NoSignal)]
    [InlineData(0.6, 0.19, Status.NashLimit, Status.Ok)]
    [InlineData(0.19, 0.1, Status.Ok, Status.NashLimit)]
    [InlineData(0.6, 0.3, Status.Ok, Status.Ok)]
    public void OnePlayerMayBeAtAnEndAlone(double p, double q, Status row, Status column)
    {
        FitReport report = Report(
            Method.Mle,
            Published.Matrix([4, 0, 0, 1], [1000 * p, 1000 * (1 - p)], [1000 * q, 1000 * (1 - q)])
        );
        PlayerTemperatures both = report.Temperatures;
        Assert.Equal(
            (row, column, row == Status.Ok ? column : row),
            (both.RowStatus, both.ColumnStatus, report.Summary.Status)
        );
        Assert.DoesNotContain(Diagnostic.IntervalEndNotFound, report.Diagnostics);

        // A player with no signal plays uniformly, and one at the limit holds the other to Nash play.
        double fittedP = row == Status.NoSignal ? 0.5 : (column == Status.NashLimit ? 0.2 : p);
        double fittedQ = column == Status.NoSignal ? 0.5 : (row == Status.NashLimit ? 0.2 : q);
        AssertPlayer(both.Row, row, ((5 * fittedQ) - 1) / Math.Log(fittedP / (1 - fittedP)));
        AssertPlayer(both.Column, column, (1 - (5 * fittedP)) / Math.Log(fittedQ / (1 - fittedQ)));
    }

    [Theory]
    [InlineData(Method.Mle)]
    [InlineData(Method.Nls)]
    public void AWeightForEachPlayerLeavesTheRatioUnidentified(Method method)
    {
        var dice = new Dice(5);
        double[] Own(int player) =>
            [.. dice.Normals(16).SelectMany(value => player == 0 ? new[] { value, 0 } : [0, value])];
        FeatureGame game = FeatureGame.GeneralSum([4], [4], 2, Own(0), Own(1));
        FitReport report = Report(method, (game, ExactPlay(game, [1, 2], 1.5, 1.5)));
        Assert.Equal(Status.Partial, report.Summary.Status);
        Near.Equal([0, 1], Assert.Single(report.Unidentified), 1e-9);
        Near.Relative(1.5, report.Summary.Temperature, 1e-6);
        Assert.True(report.Intervals.Temperature.Upper < 2);
        Assert.Equal(new Interval(0, double.PositiveInfinity), report.Temperatures.Column.Interval);
        Near.Equal(1, report.Temperatures.EqualityP.Value, 1e-3);
    }

    [Fact]
    public void AnUnplayedOutlierChangesNothing()
    {
        FitReport with = Report(Method.Mle, Published.Matrix([10, 0, 9, 10, -1e9, -1e9], [309, 4491, 0], [3424, 1376]));
        FitReport without = Report(Method.Mle, Published.Matrix([10, 0, 9, 10], [309, 4491], [3424, 1376]));
        Near.Relative(without.Temperatures.Column.Value, with.Temperatures.Column.Value, 1e-6);
        Near.Relative(
            without.Temperatures.Ratio.Interval.Value.Upper,
            with.Temperatures.Ratio.Interval.Value.Upper,
            1e-5
        );
    }

    [Theory]
    [InlineData(Method.Mle)]
    [InlineData(Method.Nls)]
    public void ThePlannerAndTheBootstrapAgreeWithTheReport(Method method)
    {
        FeatureGame game = Published.SeltenChmura(withWin: false).Game;
        FitReport report = Report(method, (game, ExactPlay(game, [1], 1, 0.5)));
        Near.Relative(
            report.StandardErrors.Temperature,
            new Bootstrap(report, 400, 1).StandardErrors.Temperature,
            0.15
        );
        double widest = Math.Max(
            report.Temperatures.Row.StandardError.Value,
            report.Temperatures.Column.StandardError.Value / 0.5
        );
        Near.Relative(1000, new SamplePlanner(report).PlaysForTemperature(1.959964 * widest), 2e-3);
    }

    internal static PlayCounts ExactPlay(
        FeatureGame game,
        double[] theta,
        double row,
        double column,
        Transitions moves = null
    )
    {
        Policies policies = Solve(game, theta, (row, column), moves);
        var counts = new PlayCounts(game);
        for (int s = 0; s < game.StateCount; s++)
        {
            counts.AddTotals(
                s,
                [.. policies.Row(s).ToArray().Select(p => 1000 * p)],
                [.. policies.Column(s).ToArray().Select(p => 1000 * p)]
            );
        }

        return counts;
    }

    private static void AssertPlayer(Estimated found, Status status, double inside)
    {
        Near.Equal(
            status switch
            {
                Status.NoSignal => double.PositiveInfinity,
                Status.NashLimit => 0,
                _ => inside,
            },
            found.Value,
            1e-4
        );
        Assert.True(found.Interval.Value.Contains(found.Value));
        Assert.Equal(
            (status == Status.NashLimit, status == Status.NoSignal),
            (found.Interval.Value.Lower == 0, double.IsInfinity(found.Interval.Value.Upper))
        );
    }

    private static Policies Solve(
        FeatureGame game,
        double[] theta,
        (double Row, double Column) temperatures,
        Transitions moves = null
    )
    {
        GameSolver solver = moves is null ? new(game) : new(game, moves, 0.8);
        solver.TemperatureRatio = temperatures.Row / temperatures.Column;
        double[] payoffs = new double[game.PayoffCount];
        game.Payoffs(theta, payoffs);
        Assert.Equal(Status.Ok, solver.Solve(payoffs, temperatures.Row).Status);
        return solver.Policies;
    }

    private static double LogLikelihood(
        FeatureGame game,
        PlayCounts counts,
        (double Row, double Column) temperatures
    ) => Fast.Sample.Of(counts).LogLikelihood(Solve(game, [1], temperatures).Logs);

    private static FitReport Report(Method method, (FeatureGame Game, PlayCounts Counts) data) =>
        new(method.For(data.Game).WithSeparateTemperatures(), data.Counts, FirstWeightOne);
}
