namespace BlindIgt.Fast.Tests;

public class LargeGameTests
{
    // Both sides of the size at which rows are long and steps are matrix-free, from mild play to play that needs the dense fallback.
    [Seeded(12)]
    public void ALargeGameIsSolvedAsTheNaiveSolverWould(Dice dice)
    {
        int m = dice.Pick(ConjugateSteps.LeastActions, StageGame.LongRow) + dice.Pick(-1, 0, 7);
        int n = StageGame.LongRow + dice.Pick(-1, 0, 30);
        double tau = dice.Pick(2, 0.1, 0.03, 1e-4);
        Mat payoffs = Mat.Build.Dense(m, n, dice.Normals(m * n));
        var solver = new QreSolver(m, n);
        double[] row = new double[m];
        double[] column = new double[n];
        Assert.Equal(Status.Ok, solver.Solve(payoffs.ToRowMajorArray(), tau, row, column).Status);
        NaiveQre exact = new NaiveQre(
            Vec.Build.Dense([.. solver.LogRow]),
            Vec.Build.Dense([.. solver.LogColumn]),
            0
        ).Polish(payoffs, tau);
        Near.Equal([.. exact.Row, .. exact.Column], [.. row, .. column], 1e-9);
    }

    [Seeded(40)]
    public void ManySmallStatesAreSolvedAsEachWouldBeAlone(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, dice.Between(2, 30), 1, dice.Between(2, 5), 1);
        double tau = dice.LogUniform(0.02, 5);
        var solver = new GameSolver(plain.Build());
        solver.Solve(plain.Features, 1);
        Assert.Equal(Status.Ok, solver.Solve(plain.Features, tau, warmStart: dice.Chance(0.5)).Status);
        Near.Equal(NaiveQre.Solve(plain, [1], tau).All, PlainPlay.Of(plain, solver.Policies).All, 1e-9);
        Near.Equal(NaiveQre.Solve(plain.Payoffs(1, [1]), tau).Value, solver.Policies.Value(1), 1e-9);
    }
}
