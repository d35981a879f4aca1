using static BlindIgt.Fast.Tests.Fits;

namespace BlindIgt.Fast.Tests;

public class BatchAndTrackTests
{
    [Seeded(60)]
    public void ALikelihoodBatchMatchesSingleFitsWhateverTheLaneAndTheNeighbours(Dice dice, bool shared)
    {
        PlainGame shape = PlainGame.Random(dice, dice.Between(1, 5), 2, dice.Pick(3, 8), dice.Between(1, 4));
        Scale scale = dice.Pick(Unit, FirstWeightOne, Scale.Temperature(2));
        var random = new RandomSource(dice.Between(0, 4000));
        FeatureGame first = shape.Build();
        FeatureGame[] games =
        [
            .. Enumerable
                .Range(0, dice.Between(1, 19))
                .Select(_ => shared ? first : (shape with { Features = dice.Normals(shape.Features.Length) }).Build()),
        ];
        PlayCounts[] counts =
        [
            .. games.Select(game =>
                Sample(game, dice.UnitVector(shape.D), dice.Pick(0.3, 1), dice.Pick(0, 30, 5000, 5000), ref random)
            ),
        ];
        var batch = new MleBatchEstimator(first);
        (FitSummary Summary, double[] Theta)[] Fit(FeatureGame[] own, PlayCounts[] samples)
        {
            double[] thetas = new double[samples.Length * shape.D];
            var results = new FitSummary[samples.Length];
            if (shared)
            {
                batch.Fit(samples, scale, thetas, results);
            }
            else
            {
                batch.Fit(own, samples, scale, thetas, results);
            }

            return [.. results.Zip(thetas.Chunk(shape.D))];
        }

        foreach ((int i, (FitSummary together, double[] theta)) in Fit(games, counts).Index())
        {
            (FitSummary single, double[] singleTheta) = new MleEstimator(games[i]).Fit(counts[i], scale);
            Assert.Equal(single with { Temperature = 0 }, together with { Temperature = 0 });
            Near.Relative(single.Temperature, together.Temperature, 1e-5);
            Near.Relative(singleTheta, theta, 1e-5);
            (FitSummary alone, double[] thetaAlone) = Fit([games[i]], [counts[i]])[0];
            Assert.Equal(alone, together);
            Assert.Equal(thetaAlone, theta);
        }
    }

    [Seeded(40)]
    public void NlsOverManySmallStatesIsThePapersEstimate(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, dice.Between(30, 300), 2, dice.Between(2, 3), dice.Between(1, 6));
        PlainPlay play = PlainPlay.Of(plain, _ => dice.Pick(0, 1, 7, 40));
        var nls = new NlsEstimator(plain.Build());
        FitSummary fit = nls.Fit(play.Counts(nls.Game), Unit).Summary;
        (Vec Rows, Vec Columns)[] used =
        [
            .. play.Rows.Zip(play.Columns).Where(state => state.First.Sum() > 0 && state.Second.Sum() > 0),
        ];
        Near.Relative(NaiveEstimates.NlsBeta(plain, play), nls.Beta.ToArray(), 1e-9);
        Assert.Equal(
            (plain.States - used.Length, used.Count(state => state.Rows.Concat(state.Columns).Contains(0))),
            (fit.SkippedStates, fit.SmoothedStates)
        );
    }

    [Fact]
    public void ANewBalancedGameInABatchIsNotTakenForIdentified()
    {
        (FeatureGame game, PlayCounts counts) = Published.Matrix(Published.RockPaperScissors, [9, 14, 12], [10, 7, 4]);
        var fits = new FitSummary[1];
        new NlsBatchEstimator(game).Fit([game], [counts], Unit, new double[1], fits);
        Assert.Equal(Status.NoSignal, fits[0].Status);
    }

    [Seeded(30)]
    public void TrackingSaysWhenItHasNotSettledAndGetsThereInTheEnd(Dice dice)
    {
        PlainGame plain = PlainGame.Random(dice, 2, 5, 7, 3);
        var mle = new MleEstimator(plain.Build());
        double[] truth = dice.UnitVector(3);
        double[] theta = new double[3];
        mle.Fit(NaiveQre.Solve(plain, truth, 2).Noisy(dice, 5000).Counts(mle.Game), Unit, theta);
        PlayCounts changed = NaiveQre.Solve(plain, truth, 0.7).Noisy(dice, 5000).Counts(mle.Game);
        Status[] statuses = [.. Enumerable.Range(0, 20).Select(_ => mle.Track(changed, Unit, theta, passes: 2).Status)];
        Assert.Equal((Status.NotConverged, Status.Ok), (statuses[0], statuses[^1]));
        Near.Equal(new MleEstimator(mle.Game).Fit(changed, Unit).Theta, theta, 1e-6);
    }
}
