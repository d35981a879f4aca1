namespace BlindIgt.Fast;

/// <summary>An upper triangular matrix, read on and above its diagonal.</summary>
internal interface ITriangle
{
    double this[int row, int column] { get; }
}

/// <summary>Estimates the 2-norm condition number of a triangle, from below, in quadratic time.</summary>
internal static unsafe class ConditionEstimate
{
    [MethodImpl(AggressiveOptimization)]
    public static double Of<T>(T triangle, int size, double* work)
        where T : struct, ITriangle
    {
        // Solve R'z = e, choosing each sign of e to make z grow, then R w = z: one step of inverse iteration.
        double grown = 0,
            grownAgain = 0,
            longestRow = 0;
        for (int j = 0; j < size; j++)
        {
            double sum = 0;
            for (int i = 0; i < j; i++)
            {
                sum -= triangle[i, j] * work[i];
            }

            work[j] = (sum + Math.CopySign(1, sum)) * (1 / triangle[j, j]);
            grown += work[j] * work[j];
        }

        for (int i = size - 1; i >= 0; i--)
        {
            double sum = work[i];
            double squares = triangle[i, i] * triangle[i, i];
            for (int j = size - 1; j > i; j--)
            {
                double entry = triangle[i, j];
                sum -= entry * work[j];
                squares += entry * entry;
            }

            work[i] = sum * (1 / triangle[i, i]);
            grownAgain += work[i] * work[i];
            longestRow = double.MaxNative(longestRow, squares);
        }

        return size == 0 ? 1 : Math.Max(1, Math.Sqrt(longestRow * grownAgain / grown));
    }
}
