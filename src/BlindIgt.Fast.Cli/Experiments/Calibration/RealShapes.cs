namespace BlindIgt.Fast.Cli;

/// <summary>Calibration of maximum likelihood on the shapes of real data: small games, thin counts and many features.</summary>
internal static class RealShapes
{
    private const double Mild = 1;
    private const double Sharp = 0.2;

    private static readonly Shape[] _shapes =
    [
        .. from actions in (int[])[2, 3]
        from plays in (int[])[50, 300]
        from features in (int[])[1, 2, 3]
        from tau in (double[])[Mild, Sharp]
        from known in Enum.GetValues<Known>()
        select new Shape(1, actions, features, plays, tau, known),
        .. from plays in (int[])[1, 3, 10] select new Shape(200, 3, 2, plays, Mild, Known.Norm),
        .. from features in (int[])[41, 100] select new Shape(10, 10, features, 300, 2, Known.Norm),
    ];

    public static Findings[] Run(Experiment experiment)
    {
        Sweep sweep = experiment.Run("shapes", _shapes.Length, 1, 3, cell => new ShapeTrial(_shapes[cell]));
        Figure Of(Shape shape, int cell) =>
            new(shape.Key, shape.Label, [.. Enumerable.Range(0, 3).Select(metric => sweep.Mean(cell, 0, metric))]);
        return
        [
            new(
                "shapes",
                "Shapes of real data: coverage of 95% intervals, and true models rejected at 5%",
                ["tau", "weights", "rejected"],
                [.. _shapes.Select(Of)]
            ),
        ];
    }

    private sealed record Shape(int States, int Actions, int Features, int Plays, double Temperature, Known Known)
    {
        public string Key => $"{States}x{Actions}x{Actions}-d{Features}-n{Plays}-tau{Temperature}-{Known.Name()}";

        public string Label =>
            $"{Words.Count(States, "state")} of {Actions} x {Actions}, d = {Features}, {Words.Count(Plays, "play")}, tau = {Temperature}, {Known.Name()} known";
    }

    private sealed class ShapeTrial(Shape shape)
        : MatrixTrial(shape.Actions, shape.Features, shape.Temperature, shape.Plays, states: shape.States)
    {
        protected override void Measure(Tally tally)
        {
            var report = new FitReport(new MleEstimator(Game), Counts, ScaleFor(shape.Known, out int pinned));
            double covered = report.Intervals?.Temperature.Contains(Temperature) == true ? 1 : 0;
            double rejected = report.Diagnostics.Contains(Diagnostic.ModelRejected) ? 1 : 0;
            tally.Record(
                0,
                Status.Ok,
                shape.Known == Known.Temperature ? double.NaN : covered,
                WeightsCovered(report, pinned),
                rejected
            );
        }
    }
}
