namespace BlindIgt.Fast.Tests;

/// <summary>The known answers are from an independent NumPy tracer that agrees with Gambit's stored output to 7e-10.</summary>
public class GeneralSumSolverTests
{
    public static TheoryData<string, double, double, double> Known =>
        new()
        {
            { "Ochs", 1, 0.586784037, 0.451807031 },
            { "Ochs", 3, 0.616896850, 0.314016362 },
            { "loopback", 1.34, 0.746819022, 0.663409418 },
            { "loopback", 2, 0.089724279, 0.974446688 },
            { "stag hunt", 1, 0.5, 0.5 },
            { "stag hunt", 3, 0.5, 0.5 },
            { "battle", 5, 0.586087431, 0.413912569 },
        };

    [Theory]
    [MemberData(nameof(Known))]
    public void KnownEquilibria(string name, double lambda, double row, double column)
    {
        Bimatrices game = name switch
        {
            "Ochs" => Bimatrices.Ochs,
            "loopback" => Bimatrices.Loopback,
            "stag hunt" => Bimatrices.StagHunt,
            _ => new(2, 2, [3, 0, 0, 2], [2, 0, 0, 3]),
        };
        Policies policies = game.Solve(lambda).Policies;
        Near.Equal([row, column], [policies.Row(0)[0], policies.Column(0)[0]], 1e-9);
        Near.Equal(
            Vec.Build.Dense([.. policies.Row(0)]) * game.B * Vec.Build.Dense([.. policies.Column(0)]),
            policies.ColumnValue(0),
            1e-12
        );
    }

    [Fact]
    public void LandmarksAreThoseThatWerePassed()
    {
        Assert.Empty(Bimatrices.Loopback.Solve(1.349).Landmarks.ToArray());
        Landmark[] folds = [.. Bimatrices.Loopback.Solve(1.35).Landmarks];
        Assert.All(folds, fold => Assert.Equal(LandmarkKind.Fold, fold.Kind));
        Near.Equal([1.349422, 1.324187], folds.Select(fold => fold.Lambda), 1e-6);

        Assert.Empty(Bimatrices.StagHunt.Solve(0.999).Landmarks.ToArray());
        Landmark crossing = Assert.Single(Bimatrices.StagHunt.Solve(3).Landmarks.ToArray());
        Assert.Equal(LandmarkKind.Bifurcation, crossing.Kind);
        Near.Equal(1, crossing.Lambda, 1e-7);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-5)]
    [InlineData(-1e-8)]
    public void ANearBifurcationIsFollowedRoundItsBend(double favour)
    {
        GameSolver solver = Bimatrices.Symmetric(2, [4 + favour, 0, 2, 2]).Solve(10);
        Near.Equal(favour > 0 ? 1 : 0, solver.Policies.Row(0)[0], 1e-6);
        Assert.Empty(solver.Landmarks.ToArray());
    }

    [Fact]
    public void TheTravellersDilemma()
    {
        int[] claims = [.. Enumerable.Range(180, 121)];
        double[] payoffs =
        [
            .. from own in claims
            from other in claims
            select (double)Math.Min(own, other) + (2 * Math.Sign(other - own)),
        ];
        double[] row = [.. Bimatrices.Symmetric(121, payoffs).Solve(0.1).Policies.Row(0)];
        Near.Equal(284.653535, row.Zip(claims, (p, claim) => p * claim).Sum(), 1e-6);
    }

    [Fact]
    public void ATraceMeetsATemperatureOnEachPass()
    {
        Bimatrices game = Bimatrices.Loopback;
        var solver = new GameSolver(game.Game);
        List<(double Lambda, double Row)> points = [];
        SolveSummary summary = solver.Trace(game.Payoffs, [1, 1 / 1.34, 0.5], (_, tau) =>
            points.Add((1 / tau, solver.Policies.Row(0)[0]))
        );
        Assert.Equal(Status.Ok, summary.Status);
        Assert.Equal(3, points.Count(point => Math.Abs(point.Lambda - 1.34) < 1e-12));
        Assert.Equal(points[1..].Select(point => point.Row).OrderDescending(), points[1..].Select(point => point.Row));
        Near.Equal(0.089724279, points[^1].Row, 1e-9);
    }

    [Seeded(60)]
    public void TheFirstPointIsThatOfANaiveTracer(Dice dice)
    {
        bool isSymmetric = dice.Chance(0.5);
        Bimatrices game = Bimatrices.Random(dice, 6, isSymmetric, isInteger: isSymmetric);
        double lambda = dice.LogUniform(0.1, 30) / game.Range;
        double ratio = isSymmetric ? 1 : dice.Pick(1, 0.3, 2);
        var naive = new NaiveBranch(game.A / game.Range, game.B * ratio / game.Range, lambda * game.Range, step: 0.02);
        naive = naive.IsSmooth
            ? naive
            : new(game.A / game.Range, game.B * ratio / game.Range, lambda * game.Range, step: 0.001);
        GameSolver solver = game.Solve(lambda, ratio);
        Assert.True(naive.IsSmooth);
        Near.Equal([.. naive.Row, .. naive.Column], [.. solver.Policies.Row(0), .. solver.Policies.Column(0)], 1e-8);
        Near.Equal(
            naive.Folds,
            solver
                .Landmarks.ToArray()
                .Where(mark => mark.Kind == LandmarkKind.Fold)
                .Select(fold => fold.Lambda * game.Range),
            1e-3
        );
    }

    // With the columns reversed the game no longer looks symmetric, and is solved with its whole Jacobian.
    [Seeded(300)]
    public void ASymmetricGamePassesTheSameLandmarksInDisguise(Dice dice)
    {
        int actions = dice.Between(2, dice.Pick(5, 12, 50));
        Bimatrices game = Bimatrices.Symmetric(actions, dice.Normals(actions * actions));
        double[] Reversed(double[] payoffs) => [.. payoffs.Chunk(actions).SelectMany(Enumerable.Reverse)];
        double lambda = dice.LogUniform(0.5, 10);
        GameSolver plain = game.Solve(lambda);
        GameSolver disguised = new Bimatrices(actions, actions, Reversed(game.OfRow), Reversed(game.OfColumn)).Solve(
            lambda
        );

        Near.Equal([.. disguised.Policies.Row(0)], [.. plain.Policies.Row(0)], 1e-9);
        Landmark[] expected = [.. disguised.Landmarks];
        Landmark[] found = [.. plain.Landmarks];
        Assert.Equal(expected.Select(mark => mark.Kind), found.Select(mark => mark.Kind));
        Near.Equal(expected.Select(mark => mark.Lambda), found.Select(mark => mark.Lambda), 1e-5);
    }

    [Seeded(10_000)]
    public void SharpGamesConvergeAndKeepTheirSymmetry(Dice dice)
    {
        bool isSymmetric = dice.Chance(0.5);
        Bimatrices game = Bimatrices.Random(dice, 10, isSymmetric, isInteger: dice.Chance(0.5));
        double lambda = 1e4 / game.Range;
        Policies policies = game.Solve(lambda).Policies;
        Vec row = Vec.Build.Dense([.. policies.Row(0)]);
        Vec column = Vec.Build.Dense([.. policies.Column(0)]);
        Near.Equal(NaiveQre.LogSoftmax(lambda * game.A * column), [.. policies.LogRow(0)], 1e-7);
        Near.Equal(NaiveQre.LogSoftmax(lambda * row * game.B), [.. policies.LogColumn(0)], 1e-7);
        Assert.True(!isSymmetric || (row - column).InfinityNorm() < 1e-14);
    }

    [Seeded]
    public void TheZeroSumSolverAgreesAtTwoTemperatures(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, dice.Between(1, 9), 1, dice.Pick(3, 12), 1);
        double tau = dice.LogUniform(0.01, 10);
        var zeroSum = new GameSolver(plain.Build()) { TemperatureRatio = dice.LogUniform(1e-3, 1e3) };
        GameSolver general = GameSolver.GeneralSum(plain.Rows, plain.Columns);
        general.TemperatureRatio = zeroSum.TemperatureRatio;
        SolveSummary summary = zeroSum.Solve(plain.Features, tau);
        Assert.Equal(
            (Status.Ok, Status.Ok),
            (summary.Status, general.Solve([.. plain.Features, .. plain.Features.Select(x => -x)], tau).Status)
        );
        PlainPlay play = PlainPlay.Of(plain, zeroSum.Policies);
        Near.Equal(PlainPlay.Of(plain, general.Policies).All, play.All, 1e-8);
        double bonus =
            tau * (NaiveQre.Entropy(play.Rows[0]) - (NaiveQre.Entropy(play.Columns[0]) / zeroSum.TemperatureRatio));
        Near.Equal(general.Policies.Value(0) + bonus, summary.Value, 1e-7);
        Assert.Empty(general.Landmarks.ToArray());
    }

    [Fact]
    public void AGameTooSharpToSolveIsNotAnAnswer() =>
        Assert.Equal(
            Status.NotConverged,
            new GameSolver(Bimatrices.Ochs.Game).Solve(Bimatrices.Ochs.Payoffs, 1e-20).Status
        );

    [Fact]
    public void AConstantSumIsZeroSumExceptAsAMarkovGame()
    {
        FeatureGame constant = FeatureGame.GeneralSum([2], [2], 1, [0.1, 0, 0.2, 0.3], [0.2, 0.3, 0.1, 0]);
        Assert.False(constant.IsGeneralSum);
        Transition[] ends = [.. Enumerable.Range(0, 4).Select(i => new Transition(0, i / 2, i % 2, Transition.End, 1))];
        Assert.Contains(
            "zero-sum",
            Assert.Throws<ArgumentException>(() => new GameSolver(constant, new(constant, ends), 0.9)).Message
        );
        Assert.Throws<ArgumentException>(() => new MleEstimator(Bimatrices.Ochs.Game, new(constant, ends), 0.9));
    }
}
