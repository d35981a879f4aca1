namespace BlindIgt.Fast;

/// <summary>
/// The reflections of <see cref="StreamingQr"/> for a single block, and its proof of full rank, with one least-squares
/// problem in each lane. No lane reads another, and there are no branches on data.
/// </summary>
internal sealed unsafe class LaneQr(Arena arena, int rows, int columns)
{
    private readonly double* _unit = arena.Take(columns * (columns + 1) * Simd.Lanes), _dots = arena.Take((columns + 1) * Simd.Lanes);
    private readonly double* _growth = arena.Take(columns * Simd.Lanes);

    /// <summary>The vectors in a column. The sweeps take two rows at a time, so an odd count gets a row of zeros.</summary>
    public int Height { get; } = (rows + 1) & ~1;

    /// <summary>[A | b], column by column, for the caller to fill. A solve overwrites it.</summary>
    public double* Matrix { get; } = arena.Take(((rows + 1) & ~1) * (columns + 1) * Simd.Lanes);

    /// <summary>
    /// Writes each lane's solution and the squared length of A x. Returns the mask of the lanes whose smallest singular
    /// value is proven to exceed <paramref name="tolerance"/>; the other lanes' results are junk.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public V Solve<V>(V tolerance, V* solution, out V squaredProjection) where V : unmanaged, IVec<V>
    {
        nint height = Height, d = columns;
        V* matrix = (V*)Matrix, dots = (V*)_dots, growth = (V*)_growth;
        V least = double.MaxValue, projection = default, totalGrowth = default;
        for (nint j = 0; j <= d; j++)
        {
            dots[j] = Dot(matrix, matrix + (j * height), height);
        }

        for (nint k = 0; k < d; k++)
        {
            V* pivot = matrix + (k * height), unit = (V*)_unit + (k * (d + 1));
            V inverse = 1.0 / V.Max(dots[k], 1e-200);
            least = V.Min(least, dots[k]);
            projection = V.MulAdd(dots[d] * inverse, dots[d], projection);
            for (nint j = k + 1; j <= d; j++)
            {
                unit[j] = dots[j] * inverse;
                if (k + 1 < d)
                {
                    dots[j] = Sweep(pivot, unit[j], matrix + (j * height), pivot + height, height);
                }
            }
        }

        for (nint k = d - 1; k >= 0; k--)
        {
            V* unit = (V*)_unit + (k * (d + 1));
            V x = unit[d], bound = 1.0;
            for (nint j = d - 1; j > k; j--)
            {
                x = V.MulSub(unit[j], solution[j], x);
                bound = V.MulAdd(V.Abs(unit[j]), growth[j], bound);
            }

            solution[k] = x;
            growth[k] = bound;
            totalGrowth = V.MulAdd(bound, bound, totalGrowth);
        }

        // A lane that overflowed must not leave NaN in the padding row for the next problem.
        for (nint j = 0; height > rows && j <= d; j++)
        {
            matrix[(j * height) + rows] = default;
        }

        squaredProjection = projection;
        return V.Less(tolerance * tolerance * totalGrowth, least);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Dot<V>(V* a, V* b, nint height) where V : unmanaged, IVec<V>
    {
        V even = default, odd = default;
        for (V* end = a + height; a < end; a += 2, b += 2)
        {
            even = V.MulAdd(a[0], b[0], even);
            odd = V.MulAdd(a[1], b[1], odd);
        }

        return even + odd;
    }

    // Reflects one column, and returns its dot product with the next pivot column, which is reflected first.
    [MethodImpl(AggressiveInlining)]
    private static V Sweep<V>(V* pivot, V multiplier, V* column, V* next, nint height) where V : unmanaged, IVec<V>
    {
        V even = default, odd = default;
        for (V* end = pivot + height; pivot < end; pivot += 2, column += 2, next += 2)
        {
            V first = V.MulSub(multiplier, pivot[0], column[0]), second = V.MulSub(multiplier, pivot[1], column[1]);
            column[0] = first;
            column[1] = second;
            even = V.MulAdd(first, next[0], even);
            odd = V.MulAdd(second, next[1], odd);
        }

        return even + odd;
    }
}
