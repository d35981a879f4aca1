namespace BlindIgt.Fast;

/// <summary>Helpers for arrays that hold one problem in each SIMD lane: element i of every problem is one vector.</summary>
internal static unsafe class Lanes
{
    [MethodImpl(AggressiveInlining)]
    public static double Get<V>(V vector, int lane)
        where V : unmanaged, IVec<V> => ((double*)&vector)[lane];

    /// <summary>Copies one lane out, starting at its first element.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Extract(double* lane, Span<double> destination)
    {
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = lane[i * Simd.Lanes];
        }
    }

    /// <summary>Puts <paramref name="length"/> values from each source into its lane. It reads nothing past them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Interleave<V>(double** sources, nint length, V* destination)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; length >= V.Count && i < length; i += V.Count)
        {
            // The last square overlaps the one before it.
            nint at = Math.Min(i, length - V.Count);
            V.Transpose(sources, at, destination + at);
        }

        for (nint i = 0; length < V.Count && i < length * V.Count; i++)
        {
            ((double*)destination)[i] = sources[i % V.Count][i / V.Count];
        }
    }

    /// <summary>y = factor A x in every lane, where A[i, j] is <c>a[i * aRow + j * aTerm]</c>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply<V>(V* a, nint aRow, nint aTerm, V* x, nint terms, V* y, nint count, V factor)
        where V : unmanaged, IVec<V>
    {
        for (; count >= 5; count -= 5, a += 5 * aRow, y += 5)
        {
            V y0 = default,
                y1 = default,
                y2 = default,
                y3 = default,
                y4 = default;
            V* entry = a;
            for (nint j = 0; j < terms; j++, entry += aTerm)
            {
                V value = x[j];
                y0 = V.MulAdd(entry[0], value, y0);
                y1 = V.MulAdd(entry[aRow], value, y1);
                y2 = V.MulAdd(entry[2 * aRow], value, y2);
                y3 = V.MulAdd(entry[3 * aRow], value, y3);
                y4 = V.MulAdd(entry[4 * aRow], value, y4);
            }

            y[0] = y0 * factor;
            y[1] = y1 * factor;
            y[2] = y2 * factor;
            y[3] = y3 * factor;
            y[4] = y4 * factor;
        }

        for (; count > 0; count--, a += aRow)
        {
            V sum = default;
            for (nint j = 0; j < terms; j++)
            {
                sum = V.MulAdd(a[j * aTerm], x[j], sum);
            }

            *y++ = sum * factor;
        }
    }

    /// <summary>Like <see cref="Interleave"/> from an offset, for sources and a destination that are padded to whole vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void InterleavePadded<V>(double** sources, nint offset, nint length, V* destination)
        where V : unmanaged, IVec<V>
    {
        if (typeof(V) == typeof(Vec512) && length <= Vec256.Count)
        {
            Vec512.TransposeHalf(sources, offset, (Vec512*)destination);
            return;
        }

        for (nint i = 0; i < length; i += V.Count)
        {
            V.Transpose(sources, offset + i, destination + i);
        }
    }

    /// <summary>y = start + A x in every lane, or start - A x, where A[i, j] is <c>a[i * aRow + j * aTerm]</c>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void MultiplyAdd<V>(
        V* start,
        V* a,
        nint aRow,
        nint aTerm,
        V* x,
        nint terms,
        V* y,
        nint count,
        bool negate = false
    )
        where V : unmanaged, IVec<V>
    {
        for (; count > 0; count -= IBand.Most, start += IBand.Most, a += IBand.Most * aRow, y += IBand.Most)
        {
            switch (count)
            {
                case 1:
                    MultiplyAdd<V, Band1>(start, a, aRow, aTerm, x, terms, y, negate);
                    break;
                case 2:
                    MultiplyAdd<V, Band2>(start, a, aRow, aTerm, x, terms, y, negate);
                    break;
                case 3:
                    MultiplyAdd<V, Band3>(start, a, aRow, aTerm, x, terms, y, negate);
                    break;
                case 4:
                    MultiplyAdd<V, Band4>(start, a, aRow, aTerm, x, terms, y, negate);
                    break;
                default:
                    MultiplyAdd<V, Band5>(start, a, aRow, aTerm, x, terms, y, negate);
                    break;
            }
        }
    }

    /// <summary>The same for one band of rows.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void MultiplyAdd<V, B>(V* start, V* a, nint aRow, nint aTerm, V* x, nint terms, V* y, bool negate)
        where V : unmanaged, IVec<V>
        where B : IBand
    {
        var sums = new Bundle<V, B>(start, 1);
        sums.Add(a, aRow, aTerm, x, 1, terms, negate);
        sums.Store(y, 1);
    }
}
