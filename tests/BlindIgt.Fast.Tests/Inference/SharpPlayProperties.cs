using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

/// <summary>Small games with sharp play and zero counts, where a likelihood has ridges, plateaus and several peaks.</summary>
public class SharpPlayProperties
{
    private const double Threshold = 3.84;

    [Seeded(150)]
    public void EveryPointUnderTheThresholdIsInsideTheIntervals(Dice dice)
    {
        (PlainGame plain, double[] truth, PlayCounts counts) = SharpPlay(dice);
        Scale scale = dice.Pick(Scales(truth, 1));
        FeatureGame game = plain.Build();
        var report = new FitReport(new MleEstimator(game), counts, scale);
        var solver = new GameSolver(game);
        double[] payoffs = new double[game.PairCount];
        double[] theta = new double[plain.D];

        // A random walk among the members, with fresh starts, that knows nothing of how the intervals were found.
        List<Vec> members = [Vec.Build.Dense([.. report.Estimator.Beta])];
        for (int i = 0; i < 300; i++)
        {
            Vec from = dice.Pick([.. members]);
            Vec beta = Vec.Build.Dense(dice.UnitVector(plain.D)) * dice.LogUniform(0.1, 100);
            beta =
                i % 3 == 0
                    ? beta
                    : (from * Math.Min(1, 1000 / from.L2Norm())) + (beta * Math.Min(from.L2Norm(), 1000) / 100);
            game.Payoffs([.. beta], payoffs);
            double tau = scale.Split([.. beta], theta);
            if (
                double.IsFinite(tau)
                && solver.Solve(payoffs, 1).Status == Status.Ok
                && 2 * (report.LogLikelihood - Fast.Sample.Of(counts).LogLikelihood(solver.Policies.Logs)) < Threshold
            )
            {
                members.Add(beta);
                Assert.All(report.Intervals.Weights.Append(report.Intervals.Temperature).Zip([.. theta, tau]), pair =>
                    Assert.InRange(
                        pair.Second,
                        pair.First.Lower - Slack(pair.Second),
                        pair.First.Upper + Slack(pair.Second)
                    )
                );
            }
        }
    }

    [Seeded(150)]
    public void AnUnplayedDominatedActionChangesNoEstimate(Dice dice, Method method, FeatureKind kind)
    {
        (PlainGame plain, double[] truth, PlayCounts counts) = SharpPlay(dice);
        int pinned = Array.IndexOf(truth, truth.MaxBy(Math.Abs));
        Scale scale = Scale.FixedWeight(pinned, truth[pinned]);
        double penalty = -Math.Sign(truth[pinned]) * dice.LogUniform(1e9, 1e30);
        double[] extra =
        [
            .. Enumerable.Range(0, plain.Columns[^1] * plain.D).Select(i => i % plain.D == pinned ? penalty : 0),
        ];
        PlainGame wider = plain with
        {
            Rows = [.. plain.Rows[..^1], plain.Rows[^1] + 1],
            Features = [.. plain.Features, .. extra],
        };
        PlainPlay play = PlainPlay.Of(plain, counts);
        PlainPlay widerPlay = play with { Rows = [.. play.Rows[..^1], Vec.Build.Dense([.. play.Rows[^1], 0])] };
        (FitSummary Summary, double[] Theta) Fit(PlainGame own, PlainPlay ownPlay)
        {
            FeatureGame game = own.Build();
            Transition[] moves =
            [
                .. own.Pairs.Select(pair => new Transition(
                    pair.State,
                    pair.Row,
                    pair.Column,
                    (pair.Row + pair.Column) % own.States,
                    1
                )),
            ];
            return method.For(game, new(game, moves), 0.5, kind).Fit(ownPlay.Counts(game), scale);
        }

        // With no finite temperature, the penalty is not a penalty.
        (FitSummary without, double[] theta) = Fit(plain, play);
        if (without is { Status: Status.Ok, Temperature: < 1e4 })
        {
            (FitSummary with, double[] widerTheta) = Fit(wider, widerPlay);
            Assert.Equal(Status.Ok, with.Status);
            Near.Relative([without.Temperature, .. theta], [with.Temperature, .. widerTheta], 1e-3);
        }
    }

    private static double Slack(double value) => 1e-9 + (1e-5 * Math.Abs(value));

    private static (PlainGame Game, double[] Truth, PlayCounts Counts) SharpPlay(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, dice.Between(1, 2), 2, 3, dice.Between(1, 3));
        plain = plain with { D = Math.Min(plain.D, plain.LogRatios) };
        plain = plain with { Features = dice.Normals(plain.Pairs.Count() * plain.D) };
        double[] truth = dice.UnitVector(plain.D);
        var random = new RandomSource(dice.Between(0, 4000));
        PlayCounts counts = Sample(
            plain.Build(),
            truth,
            dice.LogUniform(0.05, 0.5),
            dice.Pick(20, 50, 300),
            ref random
        );

        // With spare frequencies and no zero count, tau's interval under a norm is moved to allow for bias, and is no level set.
        bool isMoved = plain.LogRatios - plain.D >= PeakTest.EnoughSpare && !Fast.Sample.Of(counts).HasZeroCount();
        return isMoved ? SharpPlay(dice) : (plain, truth, counts);
    }
}
