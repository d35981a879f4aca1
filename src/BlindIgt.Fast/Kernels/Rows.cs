namespace BlindIgt.Fast;

/// <summary>Loops over short rows that are padded to whole vectors, where a call to TensorPrimitives would cost more than the work.</summary>
internal static unsafe class Rows
{
    [MethodImpl(AggressiveInlining)]
    public static void Fill<V>(double value, double* destination, nint padded)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; i < padded; i += V.Count)
        {
            ((V)value).Store(destination + i);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void Copy<V>(double* source, double* destination, nint padded)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; i < padded; i += V.Count)
        {
            V.Load(source + i).Store(destination + i);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void Scale<V>(double factor, double* source, double* destination, nint padded)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; i < padded; i += V.Count)
        {
            (V.Load(source + i) * factor).Store(destination + i);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void AddScaled<V>(double factor, double* source, double* destination, nint padded)
        where V : unmanaged, IVec<V>
    {
        for (nint i = 0; i < padded; i += V.Count)
        {
            V.MulAdd(V.Load(source + i), factor, V.Load(destination + i)).Store(destination + i);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static double Dot<V>(double* a, double* b, nint padded)
        where V : unmanaged, IVec<V>
    {
        V sum = default;
        for (nint i = 0; i < padded; i += V.Count)
        {
            sum = V.MulAdd(V.Load(a + i), V.Load(b + i), sum);
        }

        return V.Sum(sum);
    }

    /// <summary>The weighted sum of one vector from each of <paramref name="count"/> rows.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Mix<V>(double* weights, nint count, double* rows, nint stride)
        where V : unmanaged, IVec<V>
    {
        V even = default;
        V odd = default;
        for (; count >= 2; count -= 2, weights += 2, rows += 2 * stride)
        {
            even = V.MulAdd(V.Load(rows), weights[0], even);
            odd = V.MulAdd(V.Load(rows + stride), weights[1], odd);
        }

        return (count == 0 ? even : V.MulAdd(V.Load(rows), weights[0], even)) + odd;
    }

    /// <summary>Subtracts their weighted mean from <paramref name="count"/> rows.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Centre<V>(double* weights, nint count, double* rows, nint stride)
        where V : unmanaged, IVec<V>
    {
        for (double* column = rows; column < rows + stride; column += V.Count)
        {
            V mean = Mix<V>(weights, count, column, stride);
            for (double* at = column, end = column + (count * stride); at < end; at += stride)
            {
                (V.Load(at) - mean).Store(at);
            }
        }
    }

    /// <summary>
    /// Adds A B to C, where A[i, j] is <c>a[i * aRow + j * aTerm]</c>, so that a transpose costs nothing.
    /// B has <paramref name="terms"/> rows and C has <paramref name="count"/>, both of length <paramref name="stride"/>.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddProduct<V>(
        double* a,
        nint aRow,
        nint aTerm,
        double* b,
        nint terms,
        double* c,
        nint count,
        nint stride
    )
        where V : unmanaged, IVec<V> => AddProduct<V>(a, aRow, aTerm, b, terms, c, count, stride, stride);

    /// <summary>The same for the first <paramref name="width"/> entries of each row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddProduct<V>(
        double* a,
        nint aRow,
        nint aTerm,
        double* b,
        nint terms,
        double* c,
        nint count,
        nint stride,
        nint width
    )
        where V : unmanaged, IVec<V>
    {
        for (; count >= 5; count -= 5, a += 5 * aRow, c += 5 * stride)
        {
            for (nint k = 0; k < width; k += V.Count)
            {
                double* to = c + k;
                double* from = b + k;
                double* factors = a;
                V c0 = V.Load(to);
                V c1 = V.Load(to + stride);
                V c2 = V.Load(to + (2 * stride));
                V c3 = V.Load(to + (3 * stride));
                V c4 = V.Load(to + (4 * stride));
                for (nint j = terms; j > 0; j--, from += stride, factors += aTerm)
                {
                    V row = V.Load(from);
                    c0 = V.MulAdd(row, factors[0], c0);
                    c1 = V.MulAdd(row, factors[aRow], c1);
                    c2 = V.MulAdd(row, factors[2 * aRow], c2);
                    c3 = V.MulAdd(row, factors[3 * aRow], c3);
                    c4 = V.MulAdd(row, factors[4 * aRow], c4);
                }

                c0.Store(to);
                c1.Store(to + stride);
                c2.Store(to + (2 * stride));
                c3.Store(to + (3 * stride));
                c4.Store(to + (4 * stride));
            }
        }

        for (; count > 0; count--, a += aRow, c += stride)
        {
            for (nint k = 0; k < width; k += V.Count)
            {
                V sum = V.Load(c + k);
                for (nint j = 0; j < terms; j++)
                {
                    sum = V.MulAdd(V.Load(b + (j * stride) + k), a[j * aTerm], sum);
                }

                sum.Store(c + k);
            }
        }
    }

    /// <summary>Writes a padded row times a factor, and returns the sum of what it wrote.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double ScaleAndSum(double factor, ReadOnlySpan<double> source, Span<double> destination) =>
        Simd.Lanes switch
        {
            8 => ScaleAndSum<Vec512>(factor, source, destination),
            4 => ScaleAndSum<Vec256>(factor, source, destination),
            2 => ScaleAndSum<Vec128>(factor, source, destination),
            _ => ScaleAndSum<Vec64>(factor, source, destination),
        };

    [MethodImpl(AggressiveInlining)]
    private static double ScaleAndSum<V>(double factor, ReadOnlySpan<double> source, Span<double> destination)
        where V : unmanaged, IVec<V>
    {
        V sum = default;
        fixed (
            double* from = source,
                to = destination
        )
        {
            for (nint i = 0; i < source.Length; i += V.Count)
            {
                V scaled = V.Load(from + i) * factor;
                scaled.Store(to + i);
                sum += scaled;
            }
        }

        return V.Sum(sum);
    }
}
