namespace BlindIgt.Fast.Cli;

/// <summary>The flags of <c>fit</c> that ask for more than intervals. What cannot be given for this fit becomes a warning, and the fit stands.</summary>
internal sealed class InferenceFlags(Flags flags)
{
    private readonly Flag<long?> _bootstrap = flags.Whole(
        "--bootstrap",
        "N",
        "Also run a parametric bootstrap with this many samples.",
        20,
        10_000_000
    );
    private readonly Flag<long?> _seed = flags.Seed();
    private readonly Flag<bool> _sets = flags.Switch(
        "--sets",
        "Also give joint confidence sets: the calibrated one and, under --norm, the paper's."
    );
    private readonly Flag<string[]> _contains = flags.Many(
        "--contains",
        "NAME=VALUE,...,tau=T",
        "Test whether the sets hold these weights and this temperature, which comes last."
    );
    private readonly Flag<double?> _maxTemperature = flags.Positive(
        "--tau-max",
        "T",
        "The paper's tau_max. Default: twice the fitted temperature."
    );
    private readonly Flag<double?> _leastProbability = flags.Number(
        "--xi",
        "P",
        "The paper's xi. Default: the least observed frequency.",
        value => value is > 0 and <= 1,
        "above 0 and at most 1"
    );
    private readonly Flag<double?> _featureBound = flags.Positive(
        "--feature-bound",
        "L",
        "The paper's L. Default: the length of the longest feature vector."
    );
    private readonly Flag<bool> _bounds = flags.Switch(
        "--bounds",
        "Also give the paper's finite-sample bounds, at the fitted values."
    );
    private readonly Flag<double?> _precision = flags.Positive(
        "--precision",
        "SHARE",
        "Also say how many plays would give this relative precision, such as 0.05."
    );

    public void Check()
    {
        _bootstrap.IsNeededBy(_seed);
        _sets.IsNeededBy(_contains, _maxTemperature, _leastProbability, _featureBound);
    }

    public FitResult AddTo(FitResult fit, List<string> warnings)
    {
        FitReport report = fit.Report;
        Status status = fit.Summary.Status;
        bool Can(Flag flag, string? obstacle)
        {
            if (flag.IsGiven && obstacle is not null)
            {
                warnings.Add($"{flag.Name} gives nothing here, because {obstacle}.");
            }

            return flag.IsGiven && obstacle is null;
        }

        string? badStatus = status == Status.Ok ? null : $"the status is {status.Name()}";
        string? noPoint = status == Status.Partial ? null : badStatus;
        string? noSize = report.SampleSizeIsKnown ? null : "the sample size is unknown";
        string? notQ = fit.Dynamics?.Features == FeatureKind.Reward ? "the paper's theory is for features of Q" : null;
        double fewest = fit.Totals.Min(totals => Math.Min(totals.Row, totals.Column));
        double[] theta = [.. report.Theta];
        return fit with
        {
            Bootstrap = Can(_bootstrap, badStatus ?? noSize)
                ? new Bootstrap(report, (int)_bootstrap.Value!, _seed.Value ?? 1)
                : null,
            Sets = Can(_sets, noSize ?? (status == Status.NotConverged ? badStatus : null))
                ? Sets(fit, notQ, warnings)
                : [],
            Bounds = Can(_bounds, noPoint ?? noSize ?? notQ ?? (fewest > 0 ? null : "a state lacks a player's plays"))
                ? new FiniteSampleBounds(fit.Game.Game, theta, fit.Summary.Temperature, fewest, 1 - report.Level)
                : null,
            Plan = Can(_precision, noPoint)
                ? StudyPlan.For(
                    new SamplePlanner(report.Estimator, theta, fit.Summary.Temperature, fit.Scale.Scale),
                    theta,
                    _precision.Value!.Value,
                    report.Level
                )
                : null,
        };
    }

    private List<NamedSet> Sets(FitResult fit, string? notQ, List<string> warnings)
    {
        (double[] Theta, double Tau)? point =
            !_contains.IsGiven ? null
            : NamedValues.Parse(_contains.Name, _contains.Value)
                is [.. var weights, ("tau" or "temperature", > 0 and double tau)]
                ? (NamedValues.Weights(_contains.Name, weights, fit.Game.Features), tau)
            : throw new InputException(
                "--contains must end with a positive temperature, as in money=0.95,win=0.31,tau=0.77."
            );
        NamedSet Named(string name, ConfidenceSet set) =>
            new(name, set, point is var (theta, temperature) ? set.Contains(theta, temperature) : null);

        List<NamedSet> sets = [Named("calibrated", ConfidenceSet.Calibrated(fit.Report))];
        double ceiling = _maxTemperature.Value ?? 2 * fit.Summary.Temperature;
        string? obstacle = notQ
            ?? (
                fit.Scale.FixesTemperature || fit.Scale.FixedFeature is not null ? "it needs --norm"
                : ceiling > 0 && double.IsFinite(ceiling) ? null
                : "it needs --tau-max"
            );
        if (obstacle is null)
        {
            sets.Add(
                Named(
                    "paper",
                    ConfidenceSet.Paper(
                        fit.Report,
                        fit.Plays.Counts,
                        ceiling,
                        _leastProbability.Value,
                        _featureBound.Value
                    )
                )
            );
        }

        if (obstacle is not null)
        {
            warnings.Add($"The paper's confidence set is left out, because {obstacle}.");
        }

        return sets;
    }
}
