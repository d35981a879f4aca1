namespace BlindIgt.Fast.Cli;

/// <summary>The paper's five figures, from our runs.</summary>
internal static class PaperFigures
{
    public static IEnumerable<(string Name, string Svg)> Of(PaperResults results)
    {
        const string MatrixPlays = "plays, N";
        const string MarkovPlays = "plays over all states, K";
        const string Ratio = "assumed length / true length";
        Chart Rate(string title, string horizontal, string vertical, Measured errors) =>
            WithRootRate(Curve.Plot(title, horizontal, vertical, Both(errors)), errors);
        string Paper(Measured errors) =>
            $"(paper: slope {results.Slopes.Single(slope => slope.Errors == errors).Paper:F2})";
        Measured[] matrix = results.Matrix;
        Measured[] markov = results.Markov;
        Measured[] norm = results.WrongNorm;
        Measured[] omitted = results.OmittedFeature;

        yield return (
            "matrix-convergence",
            Chart.Svg(
                460,
                400,
                Rate($"Matrix game: theta {Paper(matrix[0])}", MatrixPlays, "mean Euclidean error", matrix[0]),
                Rate($"Matrix game: tau {Paper(matrix[1])}", MatrixPlays, "mean absolute error", matrix[1])
            )
        );
        yield return (
            "markov-convergence",
            Chart.Svg(
                400,
                400,
                Rate($"Markov game: theta {Paper(markov[0])}", MarkovPlays, "mean Euclidean error", markov[0]),
                Rate($"tau {Paper(markov[1])}", MarkovPlays, "mean absolute error", markov[1]),
                Rate("rewards (paper: slope -0.52)", MarkovPlays, "mean largest error", markov[2])
            )
        );
        yield return (
            "unknown-dynamics",
            Chart.Svg(
                640,
                440,
                WithRootRate(
                    Curve.Plot(
                        "Rewards (paper: slopes -0.50 with P known, -0.48 with P estimated)",
                        MarkovPlays,
                        "mean largest error",
                        [.. Both(markov[2], ", P known"), .. Both(results.EstimatedDynamics, ", P estimated")]
                    ),
                    markov[2]
                )
            )
        );
        yield return (
            "misspecified-norm",
            Chart.Svg(
                460,
                400,
                Levels("A wrong length leaves the direction alone", Ratio, "mean 1 - cosine", norm[0]),
                Lines(new Chart("and scales the temperature", Chart.Log(Ratio), Chart.Log("mean fitted tau")), norm[1])
                    .Guide(
                        "true tau x ratio",
                        WrongNormTrial.Ratios.Select(ratio => (ratio, ratio * WrongNormTrial.TrueTemperature))
                    )
            )
        );
        yield return (
            "omitted-feature",
            Chart.Svg(
                460,
                400,
                Levels("One feature of five left out: direction", MatrixPlays, "mean 1 - cosine", omitted[0]),
                Levels("and behaviour", MatrixPlays, "mean total variation", omitted[1])
            )
        );
    }

    private static Curve[] Both(Measured errors, string suffix = "") =>
        [.. MatrixTrial.Methods.Select(method => errors.Curve(method, suffix))];

    private static Chart Lines(Chart chart, Measured errors) =>
        Both(errors).Aggregate(chart, (drawn, curve) => drawn.Line(curve.Name, curve.Points));

    // From 0, so that a level shows as a level.
    private static Chart Levels(string title, string horizontal, string vertical, Measured errors) =>
        Lines(
            new Chart(
                title,
                Chart.Log(horizontal),
                Chart.Linear(vertical, 0, 1.15 * Both(errors).SelectMany(curve => curve.Points).Max(point => point.Y))
            ),
            errors
        );

    private static Chart WithRootRate(Chart chart, Measured errors)
    {
        (double x, double y) = errors.Curve(Method.Nls).Points[^1];
        return chart.Guide("slope -0.5", errors.Settings.Select(plays => (plays, 1.6 * y * Math.Sqrt(x / plays))));
    }
}
