using static BlindIgt.Fast.Cli.JsonOutput;

namespace BlindIgt.Fast.Cli;

internal sealed class PlanCommand(Flags flags) : IVerb
{
    private readonly ModelFlags _model = new(flags);
    private readonly Flag<double?> _precision = flags.Positive(
        "--precision",
        "SHARE",
        "The relative precision to plan for. Default: 0.1."
    );
    private readonly Flag<long?> _samples = flags.Whole(
        "--samples",
        "N",
        "Also give the standard errors to expect, and the paper's bounds, at this many plays in each state.",
        1,
        Limits.MaxSamples
    );
    private readonly Flag<string?> _fix = flags.Text(
        "--fix",
        "NAME",
        "The study will fix this weight. Default: it will fix the weights' length."
    );
    private readonly Flag<Method?> _method = flags.FitMethod();
    private readonly Flag<double?> _level = flags.Level();
    private readonly Flag<bool> _json = flags.Json();

    public Exit Run(Terminal terminal)
    {
        KnownModel model = _model.Read(terminal);
        Labels features = model.Game.Features;
        double[] theta = model.Weights;
        double tau = _model.Temperature;
        double level = _level.Value ?? 0.95;
        int? known = _fix.Value is string name ? NamedValues.Feature(_fix.Name, name, features) : null;
        if ((known is int k ? theta[k] : StudyPlan.Length(theta)) == 0)
        {
            throw new InputException("A weight of 0 cannot set the scale. Give --weights that are not 0.");
        }

        ChosenScale scale = known is int feature
            ? ChosenScale.Weight(features, feature, theta[feature])
            : ChosenScale.Norm(StudyPlan.Length(theta));
        model.Solved(tau);
        Estimator estimator = (_method.Value ?? Method.Mle).Estimator(model.Game.Game, model.Dynamics);
        SamplePlanner planner = _model.ColumnTemperature is double column
            ? new(estimator.WithSeparateTemperatures(), theta, tau, column, scale.Scale)
            : new(estimator, theta, tau, scale.Scale);
        bool isPapers = model.Dynamics is null && _model.ColumnTemperature is null && !model.Game.Game.IsGeneralSum;
        var plan = StudyPlan.For(planner, theta, _precision.Value ?? 0.1, level);
        PerParameter<double>? errors = _samples.Value is long plays ? planner.StandardErrors(plays) : null;
        FiniteSampleBounds? bounds =
            _samples.Value is long n && isPapers ? new(model.Game.Game, theta, tau, n, 1 - level) : null;
        if (_json.Value)
        {
            terminal.Out.Write(
                Document(
                    ("plan", plan),
                    (
                        "standardErrors",
                        errors is null ? Absent : new { errors.Temperature, Weights = Map(features, errors.Weights) }
                    ),
                    ("bounds", bounds is null ? Absent : StudyPlan.Json(bounds))
                )
            );
            return Exit.Answer;
        }

        Section? expected = errors is null
            ? null
            : new(
                $"Standard errors at {_samples.Value:N0} plays in each state",
                [],
                features
                    .Append("temperature (tau)")
                    .Zip(errors.Weights.Append(errors.Temperature), (label, error) =>
                        new[] { label, Words.Number(error) }
                    )
            );
        TextReport.Write(
            terminal.Out,
            new[] { plan.Section(), expected, bounds is null ? null : StudyPlan.Section(bounds) }.OfType<Section>()
        );
        return Exit.Answer;
    }
}
