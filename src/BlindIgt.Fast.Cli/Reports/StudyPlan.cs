namespace BlindIgt.Fast.Cli;

/// <summary>The plays that a precision needs, and the paper's worst-case bounds, as <c>fit</c> and <c>plan</c> show them.</summary>
internal sealed record StudyPlan(double Precision, double Level, double PlaysForWeights, double PlaysForTemperature)
{
    /// <summary>Takes the precision as a share of theta's length, and of tau.</summary>
    public static StudyPlan For(SamplePlanner planner, IEnumerable<double> theta, double precision, double level) =>
        new(
            precision,
            level,
            planner.PlaysForTheta(precision * Length(theta)),
            planner.PlaysForTemperature(precision, level)
        );

    public static double Length(IEnumerable<double> theta) => theta.Aggregate(0.0, double.Hypot);

    public static Section Section(FiniteSampleBounds bounds) =>
        new(
            "The paper's finite-sample bounds on NLS",
            [],
            Constants(bounds).Select(constant => new[] { constant.Label, Words.Number(constant.Value) })
        )
        {
            Notes =
            [
                bounds.Applies ? "The sample is large enough for the bounds to apply."
                : double.IsFinite(bounds.PlaysNeeded)
                    ? $"The sample is too small for the bounds to apply: they need {Words.Amount(bounds.PlaysNeeded)} plays in each state."
                : "The bounds do not apply to this game at any sample size.",
            ],
        };

    public static object Json(FiniteSampleBounds bounds) =>
        JsonOutput.Map<object>([
            .. Constants(bounds).Select(constant => (constant.Key, (object)constant.Value)),
            ("applies", bounds.Applies),
            ("playsNeeded", bounds.PlaysNeeded),
        ]);

    public Section Section() =>
        new(
            "Plays needed in each state",
            [],
            [
                [
                    $"for a root mean square error of {Precision * 100:G6}% of the weights' length",
                    Needed(PlaysForWeights),
                ],
                [
                    $"for a {Level * 100:G6}% interval of +-{Precision * 100:G6}% on the temperature",
                    Needed(PlaysForTemperature),
                ],
            ]
        );

    private static string Needed(double plays)
    {
        if (plays == 0)
        {
            return "fixed by the scale";
        }

        if (double.IsFinite(plays))
        {
            return Words.Amount(plays);
        }

        return "not identified";
    }

    private static (string Key, string Label, double Value)[] Constants(FiniteSampleBounds bounds) =>
        [
            ("featureBound", "L, the longest feature vector", bounds.FeatureBound),
            ("leastProbability", "xi, the least probability", bounds.LeastProbability),
            ("smallestSingularValue", "the least singular value of X", bounds.SmallestSingularValue),
            ("policyError", "epsilon_N", bounds.PolicyError),
            ("cX", "C_X", bounds.CX),
            ("cY", "C_Y", bounds.CY),
            ("cLeastSquares", "C_LS", bounds.CLeastSquares),
            ("cTheta", "C_theta", bounds.CTheta),
            ("cTau", "C_tau", bounds.CTau),
            ("thetaError", "bound on the error of theta", bounds.ThetaError),
            ("temperatureError", "bound on the error of tau", bounds.TemperatureError),
        ];
}
