namespace BlindIgt.Fast;

/// <summary>
/// Works out Newton steps from an evaluation's curvature, along a surface or freely. When a model fits badly that
/// curvature is far from the Hessian and the steps crawl, so symmetric rank-one updates can learn the difference.
/// </summary>
internal sealed class StepFinder(Arena arena, int count)
{
    // An update whose denominator is a smaller share of its two vectors' lengths than this would be mostly rounding.
    private const double LeastUpdateCosine = 1e-6;

    // Enough to hold a step to a wall, and little enough to leave the rest of the matrix its digits.
    private const double WallStiffness = 1e3;

    private readonly DenseSolver _solver = new(arena, count);
    private readonly Block _normal = arena.Take(count);
    private readonly Block _solvedNormal = arena.Take(count);
    private readonly Block _surprise = arena.Take(count);
    private readonly Block _move = arena.Take(count);
    private readonly Block _matrix = arena.Take((long)count * count);
    private readonly Block _correction = arena.Take((long)count * count);

    /// <summary>Whether steps use what has been learnt. Clearing it forgets that.</summary>
    public bool IsCorrected { get; set; }

    /// <summary>Added to the curvature's diagonal, which turns a step towards the gradient.</summary>
    public double Damping { get; set; }

    /// <summary>Writes the step, and returns its decrement: twice the rise that it promises.</summary>
    /// <param name="at">Where from.</param>
    /// <param name="surface">What to keep to.</param>
    /// <param name="step">Receives the step.</param>
    /// <param name="wall">On a surface, the unit normal of a second one to keep to, or empty.</param>
    [MethodImpl(AggressiveOptimization)]
    public double Find(Evaluation at, in Surface surface, Span<double> step, ReadOnlySpan<double> wall = default)
    {
        Short.Copy(at.Gradient, step);
        Short.AddScaled(-Short.Dot(wall, step), wall, step);
        if (surface.Exists)
        {
            surface.Normal(at.Point, _normal);
            Short.AddScaled(-Short.Dot(_normal, step), _normal, step);
        }

        if (!Factor(at.Curvature, surface.Exists, wall) && IsCorrected)
        {
            IsCorrected = false;
            Factor(at.Curvature, surface.Exists, wall);
        }

        _solver.Solve(step);
        if (surface.Exists)
        {
            Short.AddScaled(-Short.Dot(_normal, step) / SolveForNormal(), _solvedNormal, step);
            Short.AddScaled(-Short.Dot(_normal, step), _normal, step);
        }

        Short.AddScaled(-Short.Dot(wall, step), wall, step);
        return Math.Abs(Short.Dot(step, at.Gradient));
    }

    /// <summary>Writes the point near a surface that costs the least height to reach, going by the curvature.</summary>
    public void Slide(Evaluation from, in Surface surface, Span<double> point)
    {
        Short.Copy(from.Point, _move);
        surface.Retract(_move, sign: 0);
        surface.Normal(_move, _normal);
        Short.AddScaled(-1, from.Point, _move);
        _solver.Factor(from.Curvature, from.Curvature);
        double share = Short.Dot(_normal, _move) / SolveForNormal();
        Short.Copy(from.Point, point);
        if (double.IsFinite(share))
        {
            Short.AddScaled(share, _solvedNormal, point);
        }
    }

    /// <summary>Makes the corrected curvature explain how the gradient of the Lagrangian changed over one step.</summary>
    public void Learn(Evaluation before, Evaluation after, in Surface surface)
    {
        if (!IsCorrected)
        {
            _correction.Span.Clear();
            IsCorrected = true;
        }

        Short.Copy(after.Point, _move);
        Short.AddScaled(-1, before.Point, _move);
        Short.Copy(before.Gradient, _surprise);
        Short.AddScaled(-1, after.Gradient, _surprise);
        if (surface.Exists)
        {
            surface.Normal(before.Point, _normal);
            double multiplier = Short.Dot(_normal, before.Gradient);
            Short.AddScaled(-multiplier, _normal, _surprise);
            surface.Normal(after.Point, _normal);
            Short.AddScaled(multiplier, _normal, _surprise);
        }

        for (int k = 0; k < count; k++)
        {
            _surprise[k] -= Short.Dot(Row(after.Curvature, k), _move) + Short.Dot(Row(_correction, k), _move);
        }

        double along = Short.Dot(_surprise, _move);
        if (Math.Abs(along) > LeastUpdateCosine * VecMath.Norm(_surprise) * VecMath.Norm(_move))
        {
            AddOuter(1 / along, _surprise, _correction);
        }
    }

    private Span<double> Row(in Block matrix, int row) => matrix.Slice(row * count, count);

    private void AddOuter(double factor, ReadOnlySpan<double> vector, in Block matrix)
    {
        for (int k = 0; k < count; k++)
        {
            Short.AddScaled(factor * vector[k], vector, Row(matrix, k));
        }
    }

    // Returns normal' inv(matrix) normal.
    private double SolveForNormal()
    {
        Short.Copy(_normal, _solvedNormal);
        _solver.Solve(_solvedNormal);
        return Short.Dot(_normal, _solvedNormal);
    }

    [MethodImpl(AggressiveInlining)]
    private bool Factor(ReadOnlySpan<double> curvature, bool onSurface, ReadOnlySpan<double> wall)
    {
        if (!onSurface && !IsCorrected && Damping == 0)
        {
            return _solver.Factor(curvature, curvature);
        }

        Short.Copy(curvature, _matrix);
        for (int k = 0; k < count; k++)
        {
            _matrix[k * (count + 1)] += Damping;
        }

        if (IsCorrected)
        {
            Short.AddScaled(1, _correction, _matrix);
        }

        if (onSurface)
        {
            // Stiffness across the surface changes no step along it, and makes up for a direction that has no curvature.
            AddOuter(DenseSolver.LargestDiagonal(curvature, count), _normal, _matrix);
        }

        if (!wall.IsEmpty)
        {
            AddOuter(WallStiffness * DenseSolver.LargestDiagonal(curvature, count), wall, _matrix);
        }

        return _solver.Factor(_matrix, curvature);
    }
}
