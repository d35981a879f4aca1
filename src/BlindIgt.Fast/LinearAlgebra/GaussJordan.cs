namespace BlindIgt.Fast;

/// <summary>Solves a square system that need not be symmetric, by elimination with partial pivoting. Its right-hand sides follow it in each row.</summary>
internal static unsafe class GaussJordan
{
    // Stands in for a smaller pivot, so that a singular system has a finite answer. Callers' matrices have entries of about 1 or more.
    private const double LeastPivot = 1e-30;

    /// <summary>
    /// Eliminates in place, and returns the sign of the determinant. Unknown i is then row i's right-hand side times <paramref name="inverses"/>[i].
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static int Eliminate<V>(double* matrix, nint size, nint stride, double* inverses)
        where V : unmanaged, IVec<V>
    {
        int sign = 1;
        double* end = matrix + (size * stride);
        for (nint k = 0; k < size; k++)
        {
            double* own = matrix + (k * stride);
            double* best = FindPivot(own, end, stride, k);
            double pivot = Math.Abs(best[k]) < LeastPivot ? LeastPivot : best[k];
            double inverse = inverses[k] = 1 / pivot;
            sign = (pivot < 0) == (best != own) ? sign : -sign;

            for (nint c = k & -V.Count; best != own && c < stride; c += V.Count)
            {
                V displaced = V.Load(own + c);
                V.Load(best + c).Store(own + c);
                displaced.Store(best + c);
            }

            // The vector that holds column k goes last, because the others read their multipliers from it.
            for (nint c = stride - V.Count; c + V.Count > k + 1; c -= V.Count)
            {
                V lead = V.Load(own + c);
                V scaled = lead * inverse;
                for (double* row = matrix; row < end; row += stride)
                {
                    V.MulSub(scaled, row[k], V.Load(row + c)).Store(row + c);
                }

                lead.Store(own + c);
            }
        }

        return sign;
    }

    [MethodImpl(AggressiveInlining)]
    private static double* FindPivot(double* row, double* end, nint stride, nint column)
    {
        double* best = row;
        double largest = Math.Abs(row[column]);
        for (row += stride; row < end; row += stride)
        {
            if (Math.Abs(row[column]) > largest)
            {
                largest = Math.Abs(row[column]);
                best = row;
            }
        }

        return best;
    }
}
