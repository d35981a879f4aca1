namespace BlindIgt.Fast;

/// <summary>The log-likelihood of a normal estimate: -(x - centre)' precision (x - centre) / 2.</summary>
internal sealed unsafe class QuadraticObjective(double[] centre, SymmetricMatrix precision) : Objective
{
    public override double Weight { get; } = 1 + (precision.Trace * (1 + centre.Sum(x => x * x)));

    public override double Evaluate(double* point, double* gradient, double* curvature)
    {
        double value = 0;
        for (int i = 0; i < centre.Length; i++)
        {
            gradient[i] = 0;
            for (int j = 0; j < centre.Length; j++)
            {
                gradient[i] += precision[i, j] * (centre[j] - point[j]);
                curvature[(i * Simd.Pad(centre.Length)) + j] = precision[i, j];
            }

            value -= 0.5 * gradient[i] * (centre[i] - point[i]);
        }

        return value;
    }
}
