namespace BlindIgt.Fast;

/// <summary>The joint log-likelihood in scaled beta, with the game's unknowns at their best for each beta.</summary>
/// <param name="joint">The likelihood, which this takes over.</param>
/// <param name="units">What turns scaled beta into beta, and then 1 for any log-ratio.</param>
/// <param name="curvature">Stands in for minus the Hessian everywhere. A climb learns the difference.</param>
/// <param name="start">The unknowns that an evaluation starts from if it has no neighbour.</param>
internal sealed class ProfileLikelihood(
    JointLikelihood joint,
    double[] units,
    SymmetricMatrix curvature,
    double[] start
) : Objective(units.Length)
{
    // Each value is the end of a climb, so it is never as exact as that of a small sample's plain likelihood.
    private const double LeastWeight = 1e6;

    // Where play is very sharp the unknowns are too stiff to climb, and a search could spend minutes there. After this many climbs
    // have given up, later ones get few steps, and have no value unless they finish.
    private const int MostGivenUp = 20;
    private const int FewSteps = 40;

    private readonly QuasiNewton _climber = new(joint, start.Length);
    private int _givenUp;

    public override double Weight => Math.Max(joint.Weight, LeastWeight);

    /// <summary>A rise in beta that is lost in what the climbs over the unknowns leave.</summary>
    public double LeastRise => 100 * _climber.Tolerance;

    public override bool HasJumps => joint.HasJumps;

    /// <summary>It is left at the last evaluation's unknowns.</summary>
    public JointLikelihood Joint => joint;

    public static double[] UnknownsOf(Evaluation at) => ((Profiled)at).Unknowns;

    public override Evaluation NewEvaluation(Arena arena) => new Profiled(arena, Count, start.Length);

    public override void Evaluate(Evaluation at, Evaluation? near)
    {
        double[] unknowns = UnknownsOf(at);
        (near is null ? start : UnknownsOf(near)).CopyTo(unknowns, 0);
        joint.MoveTo(Short.Times(at.Point, units), isNear: near is not null);
        at.Value = Climb(unknowns);
        Short.Copy(Short.Times(joint.BetaGradient(), units), at.Gradient);
        for (int k = 0; k < Count; k++)
        {
            Short.Copy(curvature.Row(k), at.Curvature.Span[(k * Count)..]);
        }
    }

    private double Climb(double[] unknowns)
    {
        double value = _climber.Ascend(unknowns);
        if (!_climber.GaveUp || ++_givenUp < MostGivenUp)
        {
            return value;
        }

        _climber.MaxSteps = FewSteps;
        return double.NegativeInfinity;
    }

    private sealed class Profiled(Arena arena, int count, int unknowns) : Evaluation(arena, count)
    {
        public double[] Unknowns { get; } = new double[unknowns];
    }
}
