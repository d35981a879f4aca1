namespace BlindIgt.Fast;

/// <summary>Softmax and log-softmax that subtract the largest logit first, so (800, 801) is as safe as (0, 1).</summary>
public static unsafe class Softmax
{
    /// <summary>Fills the padding of a row of logits. Its probability is 0, and adding a real logit leaves it unchanged.</summary>
    internal const double Padding = -1e200;

    /// <summary>Writes exp(logit) / sum. A probability below 1e-307 comes out as 0.</summary>
    /// <param name="logits">At least one finite number.</param>
    /// <param name="destination">As long as <paramref name="logits"/>; it may be the same span.</param>
    public static void Probabilities(ReadOnlySpan<double> logits, Span<double> destination) =>
        Apply(logits, destination, logarithm: false);

    /// <summary>Writes logit - log(sum of exp), which stays finite where the probability underflows.</summary>
    /// <param name="logits">At least one finite number.</param>
    /// <param name="destination">As long as <paramref name="logits"/>; it may be the same span.</param>
    public static void LogProbabilities(ReadOnlySpan<double> logits, Span<double> destination) =>
        Apply(logits, destination, logarithm: true);

    /// <summary>Turns a padded row of logits into log-probabilities in place, and writes the probabilities beside them.</summary>
    [MethodImpl(AggressiveOptimization)]
    internal static void Normalise<V>(double* logits, double* probabilities, nint padded)
        where V : unmanaged, IVec<V>
    {
        V largest = Padding;
        V total = default;
        for (nint i = 0; i < padded; i += V.Count)
        {
            largest = V.Max(largest, V.Load(logits + i));
        }

        largest = V.Largest(largest);
        for (nint i = 0; i < padded; i += V.Count)
        {
            V weight = VecMath.Exp(V.Load(logits + i) - largest);
            weight.Store(probabilities + i);
            total += weight;
        }

        total = V.Sum(total);
        V inverse = 1.0 / total;
        V logTotal = VecMath.Log(total);
        for (nint i = 0; i < padded; i += V.Count)
        {
            (V.Load(probabilities + i) * inverse).Store(probabilities + i);
            (V.Load(logits + i) - largest - logTotal).Store(logits + i);
        }
    }

    private static void Apply(ReadOnlySpan<double> logits, Span<double> destination, bool logarithm)
    {
        Guard.InRange(logits.Length, 1, int.MaxValue);
        Guard.Length(destination.Length, logits.Length, nameof(destination));
        Guard.Numbers(logits);
        if (logits != destination)
        {
            Guard.Apart(logits, destination);
            logits.CopyTo(destination);
        }

        switch (Simd.Lanes)
        {
            case 8:
                Apply<Vec512>(destination, logarithm);
                break;
            case 4:
                Apply<Vec256>(destination, logarithm);
                break;
            case 2:
                Apply<Vec128>(destination, logarithm);
                break;
            default:
                Apply<Vec64>(destination, logarithm);
                break;
        }
    }

    // The caller's span has no padding, so its last part goes through a padded vector on the stack.
    private static void Apply<V>(Span<double> values, bool logarithm)
        where V : unmanaged, IVec<V>
    {
        int whole = values.Length & -V.Count;
        double* tail = stackalloc double[V.Count];
        ((V)Padding).Store(tail);
        values[whole..].CopyTo(new Span<double>(tail, V.Count));
        V largest = System.Numerics.Tensors.TensorPrimitives.Max<double>(values);
        V total = default;
        fixed (double* body = values)
        {
            for (int i = 0; i <= whole; i += V.Count)
            {
                double* part = i < whole ? body + i : tail;
                V shifted = V.Load(part) - largest;
                V weight = VecMath.Exp(shifted);
                (logarithm ? shifted : weight).Store(part);
                total += weight;
            }

            total = V.Sum(total);
            V factor = logarithm ? 1.0 : 1.0 / total;
            V shift = logarithm ? 0.0 - VecMath.Log(total) : default;
            for (int i = 0; i <= whole; i += V.Count)
            {
                double* part = i < whole ? body + i : tail;
                V.MulAdd(V.Load(part), factor, shift).Store(part);
            }
        }

        new Span<double>(tail, values.Length - whole).CopyTo(values[whole..]);
    }
}
