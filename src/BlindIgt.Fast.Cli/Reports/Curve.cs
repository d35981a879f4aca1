namespace BlindIgt.Fast.Cli;

/// <summary>A mean error against a setting, such as the sample size.</summary>
internal sealed record Curve(string Name, (double X, double Y)[] Points)
{
    /// <summary>The least-squares slope on log-log axes, or NaN without two positive points.</summary>
    public double Slope
    {
        get
        {
            (double X, double Y)[] logs =
            [
                .. Points
                    .Where(point => point.X > 0 && point.Y > 0)
                    .Select(point => (Math.Log(point.X), Math.Log(point.Y))),
            ];
            if (logs.Length < 2)
            {
                return double.NaN;
            }

            return LeastSquares.Solve(
                [.. logs.SelectMany(point => new[] { point.X, 1 })],
                2,
                [.. logs.Select(point => point.Y)]
            )[0];
        }
    }

    /// <summary>The curves on log-log axes, each with its slope.</summary>
    public static Chart Plot(string title, string horizontal, string vertical, IEnumerable<Curve> curves) =>
        curves.Aggregate(new Chart(title, Chart.Log(horizontal), Chart.Log(vertical)), (chart, curve) =>
            chart.Line(
                $"{curve.Name}: slope {(double.IsNaN(curve.Slope) ? "unknown" : $"{curve.Slope:F2}")}",
                curve.Points
            )
        );
}
