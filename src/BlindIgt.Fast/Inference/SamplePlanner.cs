namespace BlindIgt.Fast;

/// <summary>
/// Says how precise a study will be, and how many plays it needs, from the large-sample covariance at assumed
/// parameters. For maximum likelihood that is the Cramer-Rao bound. Plays are counted for each state, with both players seen.
/// </summary>
public sealed class SamplePlanner
{
    private readonly PerParameter<double> _errorsOfOnePlay;
    private readonly double _temperature;

    /// <summary>Works out the covariance of one play.</summary>
    /// <param name="estimator">Gives the method and the model. It is left as it was.</param>
    /// <param name="theta">The weights that you expect. They should satisfy the scale.</param>
    /// <param name="temperature">The tau that you expect.</param>
    /// <param name="scale">The scale that the study will use.</param>
    /// <exception cref="InvalidOperationException">The temperature is too low for the equilibrium to be solved.</exception>
    public SamplePlanner(Estimator estimator, ReadOnlySpan<double> theta, double temperature, Scale scale)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        Estimator own = Estimator.Create(estimator.Method, estimator.Model, estimator.Settings);
        Policies equilibrium = Equilibrium(own.Model, theta, temperature);
        var counts = new PlayCounts(own.Game);
        for (int s = 0; s < own.Game.StateCount; s++)
        {
            counts.AddTotals(s, equilibrium.Row(s), equilibrium.Column(s));
        }

        // Fitting the equilibrium itself returns the assumed parameters, with the covariance of a single play.
        var fit = new FinishedFit(own, counts, scale);
        _errorsOfOnePlay = DeltaMethod.StandardErrors(fit, Uncertainty.Of(fit).Dispersion);
        _temperature = temperature;
    }

    /// <summary>
    /// Plans more data like a report's: at its estimate, with each standard error raised by as much as the report's clusters and
    /// estimated payoffs or dynamics raised it. With clusters, more plays mean more clusters of the same size.
    /// </summary>
    /// <param name="report">A report with a finite temperature above 0.</param>
    public SamplePlanner(FitReport report)
        : this(Refitter(report), [.. report.Theta], report.Summary.Temperature, report.Analysis.Fit.Scale)
    {
        Profiler reported = report.Analysis.Reported;
        PerParameter<double> plain = DeltaMethod.StandardErrors(reported.Fit, Uncertainty.Of(reported.Fit).Dispersion);
        PerParameter<double> ratios = reported
            .StandardErrors()
            .Zip(plain, (error, least) => least > 0 && double.IsFinite(least) ? error / least : 1);
        _errorsOfOnePlay = _errorsOfOnePlay.Zip(ratios, (error, ratio) => error * ratio);
    }

    /// <summary>The standard errors to expect. That of a parameter which the game does not identify is infinite.</summary>
    public PerParameter<double> StandardErrors(double plays)
    {
        Guard.Positive(plays);
        return new(
            _errorsOfOnePlay.Temperature / Math.Sqrt(plays),
            _errorsOfOnePlay.Weights.Select(error => error / Math.Sqrt(plays))
        );
    }

    /// <summary>The root mean square of theta's Euclidean error.</summary>
    public double ThetaError(double plays) => Math.Sqrt(StandardErrors(plays).Weights.Sum(error => error * error));

    /// <summary>The plays that bring <see cref="ThetaError"/> down to <paramref name="error"/>; infinite if none can.</summary>
    public double PlaysForTheta(double error)
    {
        Guard.Positive(error);
        return Math.Ceiling(Math.Pow(ThetaError(1) / error, 2));
    }

    /// <summary>The plays that make tau's interval reach this share of tau to each side; infinite if none can.</summary>
    /// <param name="relativeError">0.1 for plus or minus 10%.</param>
    /// <param name="level">The interval's coverage.</param>
    public double PlaysForTemperature(double relativeError, double level = 0.95)
    {
        Guard.Positive(relativeError);
        Guard.Level(level);
        return Math.Ceiling(
            Math.Pow(
                SpecialFunctions.TwoSidedNormalQuantile(level)
                    * _errorsOfOnePlay.Temperature
                    / (_temperature * relativeError),
                2
            )
        );
    }

    internal static Policies Equilibrium(Model model, ReadOnlySpan<double> theta, double temperature)
    {
        Guard.Length(theta.Length, model.Count, nameof(theta));
        Guard.Numbers(theta);
        Guard.Positive(temperature);
        double[] point = Short.Over(theta, model.Table.ScaleSpan);
        Short.Scale(1 / temperature, point, point);
        var arena = new Arena();
        var equilibrium = new Policies(arena, model.Shape);
        if (!model.CreateWorkspace(arena).Solve(point, equilibrium))
        {
            throw new InvalidOperationException(
                FormattableString.Invariant($"The equilibrium at temperature {temperature} did not converge.")
            );
        }

        return equilibrium;
    }

    private static Estimator Refitter(FitReport report)
    {
        ArgumentNullException.ThrowIfNull(report);
        FinishedFit fit = report.Analysis.Fit;
        return Estimator.Create(fit.Method, fit.WholeModel, fit.Settings);
    }
}
