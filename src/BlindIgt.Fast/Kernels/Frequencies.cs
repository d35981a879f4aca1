namespace BlindIgt.Fast;

/// <summary>Turns a row of counts into frequencies and their logarithms.</summary>
internal static unsafe class Frequencies
{
    /// <summary>A count below this share of the total is a zero count: its frequency is too near underflow to have a logarithm.</summary>
    public const double Negligible = 1e-300;

    /// <summary>
    /// Normalises <paramref name="length"/> counts, padded with zeros. If one of them is zero, it first adds
    /// <paramref name="pseudoCount"/> to all and sets <paramref name="smoothed"/>. Returns false if all are zero.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static bool FromCounts<V>(
        double* counts,
        nint length,
        double pseudoCount,
        double* frequencies,
        double* logs,
        ref bool smoothed
    )
        where V : unmanaged, IVec<V>
    {
        V sum = default;
        V least = double.MaxValue;
        for (nint i = 0; i < length; i += V.Count)
        {
            V count = V.Load(counts + i);
            sum += count;
            least = V.Min(least, V.Select(VecMath.FirstLanes<V>(length - i), count, double.MaxValue));
        }

        double total = V.Sum(sum);
        double added = 0;
        if (!(total > Negligible))
        {
            return false;
        }

        if (V.Bits(V.Less((V)(total * Negligible), least)) != (1 << V.Count) - 1)
        {
            smoothed = true;
            added = pseudoCount;
            total += length * pseudoCount;
        }

        V inverse = 1 / total;
        for (nint i = 0; i < length; i += V.Count)
        {
            V frequency = (V.Load(counts + i) + (VecMath.FirstLanes<V>(length - i) & added)) * inverse;
            frequency.Store(frequencies + i);
            VecMath.Log(frequency).Store(logs + i);
        }

        return true;
    }
}
