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
        V largest = Largest<V>(logits, 0, padded);
        V total = Weigh(logits, probabilities, 0, padded, largest);
        Finish(logits, probabilities, 0, padded, largest, total, VecMath.Log(total));
    }

    /// <summary>
    /// The same for two rows that lie end to end. Each is one long chain of reductions, so the two go side by side, and their logarithms
    /// share a vector.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    internal static void NormaliseBoth<V>(double* logits, double* probabilities, nint second, nint end)
        where V : unmanaged, IVec<V>
    {
        V firstLargest = Largest<V>(logits, 0, second);
        V secondLargest = Largest<V>(logits, second, end);
        V firstTotal = Weigh(logits, probabilities, 0, second, firstLargest);
        V secondTotal = Weigh(logits, probabilities, second, end, secondLargest);
        V logs = VecMath.Log(V.Select(V.Equal(V.Indices, default), firstTotal, secondTotal));
        Finish(logits, probabilities, 0, second, firstLargest, firstTotal, V.Spread(logs, 0));
        Finish(
            logits,
            probabilities,
            second,
            end,
            secondLargest,
            secondTotal,
            V.Count > 1 ? V.Spread(logs, 1) : VecMath.Log(secondTotal)
        );
    }

    [MethodImpl(AggressiveInlining)]
    private static V Largest<V>(double* logits, nint start, nint end)
        where V : unmanaged, IVec<V>
    {
        V largest = V.Load(logits + start);
        for (nint i = start + V.Count; i < end; i += V.Count)
        {
            largest = V.Max(largest, V.Load(logits + i));
        }

        return V.Largest(largest);
    }

    // Returns the sum of the weights.
    [MethodImpl(AggressiveInlining)]
    private static V Weigh<V>(double* logits, double* weights, nint start, nint end, V largest)
        where V : unmanaged, IVec<V>
    {
        V total = default;
        for (nint i = start; i < end; i += V.Count)
        {
            V weight = VecMath.Exp(V.Load(logits + i) - largest);
            weight.Store(weights + i);
            total += weight;
        }

        return V.Sum(total);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Finish<V>(double* logits, double* weights, nint start, nint end, V largest, V total, V logTotal)
        where V : unmanaged, IVec<V>
    {
        V inverse = 1.0 / total;
        for (nint i = start; i < end; i += V.Count)
        {
            (V.Load(weights + i) * inverse).Store(weights + i);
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
