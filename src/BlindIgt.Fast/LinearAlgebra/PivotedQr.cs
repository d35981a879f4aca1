using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>
/// Settles the rank when <see cref="StreamingQr"/> cannot prove it full: Householder QR with column pivoting of its
/// small triangle, which gives the null space and the minimum-norm solution.
/// </summary>
internal sealed class PivotedQr(int size)
{
    // Column by column, with the right-hand side last.
    private readonly double[] _matrix = new double[size * (size + 1)];
    private readonly double[] _work = new double[size];
    private readonly int[] _order = new int[size];

    public int Rank { get; private set; }

    /// <summary>What the dropped directions add to the squared residual.</summary>
    public double SquaredResidual { get; private set; }

    /// <summary>The squared length of the part of b that the kept directions reach.</summary>
    public double SquaredProjection { get; private set; }

    /// <summary>The null space in the caller's units.</summary>
    public Subspace NullSpace { get; } = new(size);

    public double R(int row, int column) => _matrix[(column * size) + row];

    /// <summary>
    /// Solves, treating a remaining column shorter than <paramref name="tolerance"/> as zero. Column j was multiplied by
    /// <paramref name="scales"/>[j] before the QR; the solution, and the norm that it minimises, are in the original units.
    /// </summary>
    public void Solve(StreamingQr triangle, double tolerance, ReadOnlySpan<double> scales, Span<double> solution)
    {
        for (int j = 0; j <= size; j++)
        {
            for (int i = 0; i < size; i++)
            {
                _matrix[(j * size) + i] = triangle.R(i, j);
            }
        }

        Factor(tolerance, (int)Math.Min(size, triangle.RowCount));
        SquaredResidual = TensorPrimitives.SumOfSquares<double>(Column(size)[Rank..]);
        SquaredProjection = TensorPrimitives.SumOfSquares<double>(Column(size)[..Rank]);
        NullSpace.Clear();
        for (int free = Rank; free < size; free++)
        {
            BackSubstitute(free, noise: tolerance, scales, solution);
            solution[_order[free]] = -scales[_order[free]];
            NullSpace.Add(solution);
        }

        BackSubstitute(size, noise: 0, scales, solution);
        NullSpace.RemoveFrom(solution);
    }

    private Span<double> Column(int index) => _matrix.AsSpan(index * size, size);

    private void Factor(double tolerance, int mostRank)
    {
        for (int j = 0; j < size; j++)
        {
            _order[j] = j;
        }

        for (Rank = 0; Rank < mostRank; Rank++)
        {
            int k = Rank;
            int best = k;
            double longest = 0;
            for (int j = k; j < size; j++)
            {
                double squares = TensorPrimitives.SumOfSquares<double>(Column(j)[k..]);
                (best, longest) = squares > longest ? (j, squares) : (best, longest);
            }

            if (!(Math.Sqrt(longest) > tolerance))
            {
                return;
            }

            Column(best).CopyTo(_work);
            Column(k).CopyTo(Column(best));
            _work.CopyTo(Column(k));
            (_order[k], _order[best]) = (_order[best], _order[k]);

            // The sign opposite to the head's keeps head - diagonal from cancelling.
            Span<double> reflector = Column(k)[k..];
            double diagonal = -Math.CopySign(Math.Sqrt(longest), reflector[0]);
            reflector[0] -= diagonal;
            for (int j = k + 1; j <= size; j++)
            {
                Span<double> column = Column(j)[k..];
                double multiplier = TensorPrimitives.Dot<double>(reflector, column) / (diagonal * reflector[0]);
                TensorPrimitives.MultiplyAdd(reflector, multiplier, column, column);
            }

            reflector[0] = diagonal;
        }
    }

    // A coefficient whose effect is below the noise is set to 0, or a change of units could blow it up into a direction.
    private void BackSubstitute(int column, double noise, ReadOnlySpan<double> scales, Span<double> destination)
    {
        Column(column).CopyTo(_work);
        destination.Clear();
        for (int k = Rank - 1; k >= 0; k--)
        {
            double x = Math.Abs(_work[k]) <= noise ? 0 : _work[k] / R(k, k);
            TensorPrimitives.MultiplyAdd(Column(k)[..k], -x, _work.AsSpan(0, k), _work.AsSpan(0, k));
            destination[_order[k]] = x * scales[_order[k]];
        }
    }
}
