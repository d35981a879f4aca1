namespace BlindIgt.Fast;

/// <summary>Turns a row of counts into frequencies and their logarithms.</summary>
internal static unsafe class Frequencies
{
    /// <summary>A count below this share of the total is a zero count: its frequency is too near underflow to have a logarithm.</summary>
    public const double Negligible = 1e-300;

    /// <summary>A total below this is no plays at all: its inverse is too near overflow.</summary>
    public const double LeastTotal = 1e-307;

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
        if (!(total > LeastTotal))
        {
            return false;
        }

        if (V.Bits(HasNoZero<V>(total, least)) != (1 << V.Count) - 1)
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

    /// <summary>
    /// The same in place, for one player's counts in each lane. It writes each later action's ratio to the first,
    /// <paramref name="stride"/> vectors apart, adds to the mask of smoothed lanes, and returns the mask of lanes with plays.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V InLanes<V>(V* counts, nint actions, V pseudoCount, V* ratios, nint stride, ref V smoothed)
        where V : unmanaged, IVec<V>
    {
        V total = *counts;
        V least = total;
        for (nint a = 1; a < actions; a++)
        {
            total += counts[a];
            least = V.Min(least, counts[a]);
        }

        V added = V.Select(HasNoZero(total, least), default, pseudoCount);
        V first = *counts + added;
        V inverse = 1.0 / V.MulAdd(added, (double)actions, total);
        V inverseFirst = 1.0 / first;
        smoothed |= V.Less(default, added);
        *counts = first * inverse;
        for (nint a = 1; a < actions; a++, ratios += stride)
        {
            V count = counts[a] + added;
            *ratios = count * inverseFirst;
            counts[a] = count * inverse;
        }

        return V.Less(LeastTotal, total);
    }

    /// <summary>The sum of count x log frequency, over counts that are padded with zeros.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double OwnLogLikelihood(ReadOnlySpan<double> counts, double total) =>
        Simd.Lanes switch
        {
            8 => OwnLogLikelihood<Vec512>(counts, total),
            4 => OwnLogLikelihood<Vec256>(counts, total),
            2 => OwnLogLikelihood<Vec128>(counts, total),
            _ => OwnLogLikelihood<Vec64>(counts, total),
        };

    [MethodImpl(AggressiveInlining)]
    private static double OwnLogLikelihood<V>(ReadOnlySpan<double> counts, double total)
        where V : unmanaged, IVec<V>
    {
        V sum = default;
        V inverse = total > 0 ? 1 / total : 0;
        foreach (V count in System.Runtime.InteropServices.MemoryMarshal.Cast<double, V>(counts))
        {
            sum = V.MulAdd(count, VecMath.Log(count * inverse), sum);
        }

        return V.Sum(sum);
    }

    [MethodImpl(AggressiveInlining)]
    private static V HasNoZero<V>(V total, V least)
        where V : unmanaged, IVec<V> => V.Less(total * Negligible, least);
}
