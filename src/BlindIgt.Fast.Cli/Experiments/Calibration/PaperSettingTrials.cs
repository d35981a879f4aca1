using System.Numerics.Tensors;

namespace BlindIgt.Fast.Cli;

// Every trial here is recorded as ok, whatever its fit's status, so that a hard game cannot drop out of a mean.

/// <summary>For each method: theta's error, its square, and the square that the Cramer-Rao bound allows.</summary>
internal sealed class AccuracyTrial(double temperature) : MatrixTrial(actions: 10, features: 5, temperature, Samples)
{
    private const long Samples = 10_000;

    protected override void Measure(Tally tally)
    {
        double bound = new SamplePlanner(new MleEstimator(Game), Truth, Temperature, Scale.Norm(1)).ThetaError(Samples);
        foreach ((int m, Estimator estimator) in Estimators(Game).Index())
        {
            double error = TensorPrimitives.Distance<double>(estimator.Fit(Counts, Scale.Norm(1)).Theta, Truth);
            tally.Record(m, Status.Ok, error, error * error, bound * bound);
        }
    }
}

/// <summary>For each method: whether tau's interval covers, the share of the free weights' that do, and whether a plain Wald interval for tau does.</summary>
internal sealed class CoverageTrial(long samples, Known known)
    : MatrixTrial(actions: 10, features: 5, temperature: 2, samples)
{
    private const double NormalQuantile = 1.959963984540054;

    protected override void Measure(Tally tally)
    {
        Scale scale = ScaleFor(known, out int pinned);
        foreach ((int m, Estimator estimator) in Estimators(Game).Index())
        {
            var report = new FitReport(estimator, Counts, scale);
            double weights = WeightsCovered(report, pinned);
            bool wald =
                Math.Abs(report.Summary.Temperature - Temperature)
                <= NormalQuantile * report.StandardErrors?.Temperature;
            tally.Record(
                m,
                Status.Ok,
                report.Intervals?.Temperature.Contains(Temperature) == true ? 1 : 0,
                weights,
                wald ? 1 : 0
            );
        }
    }
}

/// <summary>For the calibrated set and then the paper's: whether it holds the truth, and whether it leaves out -theta.</summary>
/// <param name="actions">Each player's.</param>
/// <param name="repeatsFeature">Whether to fit with the first feature given twice, which loses a rank.</param>
internal sealed class SetTrial(int actions, bool repeatsFeature)
    : MatrixTrial(actions, FeatureCount, temperature: 2, samples: 10_000)
{
    private const int FeatureCount = 5;

    protected override void Measure(Tally tally)
    {
        int size = Game.RowCount(0);
        FeatureGame game = !repeatsFeature
            ? Game
            : FeatureGame.Matrix(
                size,
                size,
                FeatureCount + 1,
                [.. Features.ToArray().Chunk(FeatureCount).SelectMany(cell => cell.Append(cell[0]))]
            );
        double[] truth = repeatsFeature ? [Truth[0] / 4, .. Truth[1..], 3 * Truth[0] / 4] : Truth;
        double[] opposite = [.. truth.Select(weight => -weight)];
        var report = new FitReport(new MleEstimator(game), Counts, Scale.Norm(StudyPlan.Length(truth)));
        foreach (
            (int index, ConfidenceSet set) in new[]
            {
                ConfidenceSet.Calibrated(report),
                ConfidenceSet.Paper(report, Counts, 2 * Temperature),
            }.Index()
        )
        {
            tally.Record(
                index,
                Status.Ok,
                set.Contains(truth, Temperature) ? 1 : 0,
                set.Contains(opposite, Temperature) ? 0 : 1
            );
        }
    }
}
