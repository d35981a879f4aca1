namespace BlindIgt.Fast;

/// <summary>
/// Says how precise a study will be, and how many plays it needs, from the large-sample covariance at assumed
/// parameters. For maximum likelihood that is the Cramer-Rao bound. Plays are counted for each state, with both players seen.
/// </summary>
public sealed class SamplePlanner
{
    private readonly PerParameter<double> _errorsOfOnePlay;
    private readonly double _temperature;

    // The relative error of the column player's own tau after one play, or 0 if there is none.
    private readonly double _columnShare;

    /// <summary>Works out the covariance of one play.</summary>
    /// <param name="estimator">Gives the method and the model. It is left as it was.</param>
    /// <param name="theta">The weights that you expect. They should satisfy the scale.</param>
    /// <param name="temperature">The tau that you expect.</param>
    /// <param name="scale">The scale that the study will use.</param>
    /// <exception cref="InvalidOperationException">The temperature is too low for the equilibrium to be solved.</exception>
    public SamplePlanner(Estimator estimator, ReadOnlySpan<double> theta, double temperature, Scale scale)
        : this(estimator, theta, temperature, temperature, scale) { }

    /// <summary>The same for an estimator with a temperature for each player.</summary>
    /// <param name="estimator">From <see cref="Estimator.WithSeparateTemperatures"/>, unless the two temperatures are equal.</param>
    /// <param name="theta">The weights that you expect.</param>
    /// <param name="temperature">The row player's tau.</param>
    /// <param name="columnTemperature">The column player's.</param>
    /// <param name="scale">The scale that the study will use.</param>
    public SamplePlanner(
        Estimator estimator,
        ReadOnlySpan<double> theta,
        double temperature,
        double columnTemperature,
        Scale scale
    )
    {
        ArgumentNullException.ThrowIfNull(estimator);
        Guard.Positive(temperature);
        Guard.Positive(columnTemperature);
        Guard.That(
            estimator.Model.IsTilted || temperature == columnTemperature,
            columnTemperature,
            "the same as temperature for this estimator",
            nameof(columnTemperature)
        );
        Estimator own = Estimator.Create(estimator.Method, estimator.Model, estimator.Settings);
        Policies equilibrium = Equilibrium(own.Model, theta, temperature, Math.Log(temperature / columnTemperature));
        var counts = new PlayCounts(own.Game);
        for (int s = 0; s < own.Game.StateCount; s++)
        {
            counts.AddTotals(s, equilibrium.Row(s), equilibrium.Column(s));
        }

        // Fitting the equilibrium itself returns the assumed parameters, with the covariance of a single play.
        var fit = new FinishedFit(own, counts, scale);
        _errorsOfOnePlay = Plain(fit.AsSeenBy(0)).StandardErrors();
        _temperature = temperature;
        _columnShare = own.Model.IsTilted ? RelativeError(Plain(fit.AsSeenBy(1))) : 0;
    }

    /// <summary>
    /// Plans more data like a report's: at its estimate, with each standard error raised by as much as the report's clusters and
    /// estimated payoffs or dynamics raised it. With clusters, more plays mean more clusters of the same size.
    /// </summary>
    /// <param name="report">A report with a finite temperature above 0.</param>
    public SamplePlanner(FitReport report)
        : this(
            Refitter(report),
            [.. report.Theta],
            report.Summary.Temperature,
            report.Temperatures?.Column.Value ?? report.Summary.Temperature,
            report.Analysis.Fit.Scale
        )
    {
        Profiler reported = report.Analysis.Reported();
        PerParameter<double> plain = Plain(reported.Fit).StandardErrors();
        PerParameter<double> ratios = reported
            .StandardErrors()
            .Zip(plain, (error, least) => least > 0 && double.IsFinite(least) ? error / least : 1);
        _errorsOfOnePlay = _errorsOfOnePlay.Zip(ratios, (error, ratio) => error * ratio);
        if (_columnShare > 0 && double.IsFinite(_columnShare))
        {
            Profiler column = report.Analysis.Reported(player: 1);
            _columnShare *= RelativeError(column) / RelativeError(Plain(column.Fit));
        }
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

    /// <summary>The plays that make tau's interval reach this share of tau to each side, for both players; infinite if none can.</summary>
    /// <param name="relativeError">0.1 for plus or minus 10%.</param>
    /// <param name="level">The interval's coverage.</param>
    public double PlaysForTemperature(double relativeError, double level = 0.95)
    {
        Guard.Positive(relativeError);
        Guard.Level(level);
        return Math.Ceiling(
            Math.Pow(
                SpecialFunctions.TwoSidedNormalQuantile(level)
                    * Math.Max(_errorsOfOnePlay.Temperature / _temperature, _columnShare)
                    / relativeError,
                2
            )
        );
    }

    internal static Policies Equilibrium(
        Model model,
        ReadOnlySpan<double> theta,
        double temperature,
        double logRatio = 0
    )
    {
        Guard.Length(theta.Length, model.Count, nameof(theta));
        Guard.Numbers(theta);
        Guard.Positive(temperature);
        double[] point = Short.Over(theta, model.Table.ScaleSpan);
        Short.Scale(1 / temperature, point, point);
        var arena = new Arena();
        Policies equilibrium = model.CreatePolicies(arena);
        if (!model.CreateWorkspace(arena).Solve([.. point, logRatio], equilibrium))
        {
            throw new InvalidOperationException(
                FormattableString.Invariant($"The equilibrium at temperature {temperature} did not converge.")
            );
        }

        return equilibrium;
    }

    private static Profiler Plain(FinishedFit view) => Profiler.Of(view, Uncertainty.Of(view));

    // Of the column player's tau. If the row player's is given, it is the ratio's.
    private static double RelativeError(Profiler column)
    {
        if (column.Fit.Summary.Status is not (Status.Ok or Status.Partial))
        {
            return double.PositiveInfinity;
        }

        return column.Fit.Scale.Rule.FixesTemperature
            ? new RatioProfile(column).Error
            : column.StandardErrors().Temperature / column.Fit.Summary.Temperature;
    }

    private static Estimator Refitter(FitReport report)
    {
        ArgumentNullException.ThrowIfNull(report);
        FinishedFit fit = report.Analysis.Fit;
        return Estimator.Create(fit.Method, fit.WholeModel, fit.Settings);
    }
}
