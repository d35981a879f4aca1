using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

public class SoccerTests
{
    [Theory]
    [InlineData(0.2)]
    [InlineData(0.02)]
    [InlineData(0.005)]
    public void WithNoDiscountTheValuesAreThoseOfOneNear1(double tau)
    {
        (FeatureGame game, Transitions transitions, double[] goals) = Soccer.Build();
        var solver = new GameSolver(game, transitions, 1);
        var near = new GameSolver(game, transitions, 1 - 1e-8);
        Assert.Equal((Status.Ok, Status.Ok), (solver.Solve(goals, tau).Status, near.Solve(goals, tau).Status));
        Near.Equal(
            Enumerable.Range(0, game.StateCount).Select(near.Policies.Value),
            Enumerable.Range(0, game.StateCount).Select(solver.Policies.Value),
            1e-4
        );
    }

    [Fact]
    public void AFailedSolveDoesNotPoisonTheNextWarmStart()
    {
        (FeatureGame game, Transitions transitions, double[] goals) = Soccer.Build();
        var solver = new GameSolver(game, transitions, 1) { MaxIterations = 2 };
        Assert.Equal(Status.NotConverged, solver.Solve(goals, 0.02).Status);
        solver.MaxIterations = 500;
        Assert.Equal(new GameSolver(game, transitions, 1).Solve(goals, 0.1), solver.Solve(goals, 0.1, warmStart: true));
    }

    [Fact]
    public void ItsTemperatureIsRecovered()
    {
        (FeatureGame game, Transitions transitions, double[] goals) = Soccer.Build();
        var solver = new GameSolver(game, transitions, 1);
        solver.Solve(goals, 0.02);
        var counts = new PlayCounts(game);
        var random = new RandomSource(1);
        Draw.Plays(ref random, solver.Policies, 200, counts);
        var report = new FitReport(new MleEstimator(game, transitions, 1, FeatureKind.Reward), counts, FirstWeightOne);
        Assert.Equal(Status.Ok, report.Summary.Status);
        Near.Equal(0.02, report.Summary.Temperature, 4 * report.StandardErrors.Temperature);
        Assert.InRange(report.StandardErrors.Temperature, 0, 0.002);
    }
}
