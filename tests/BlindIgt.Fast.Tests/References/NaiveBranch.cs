namespace BlindIgt.Fast.Tests;

/// <summary>The branch from uniform play, by many short Euler steps of equal length in the log-probabilities and lambda, with dense Newton corrections.</summary>
public sealed class NaiveBranch
{
    private readonly Mat _ofRow;
    private readonly Mat _ofColumn;
    private readonly bool _isSymmetric;

    public NaiveBranch(Mat ofRow, Mat ofColumn, double lambda, double step = 0.01)
    {
        _ofRow = ofRow;
        _ofColumn = ofColumn.Transpose();
        _isSymmetric = ofRow.Equals(_ofColumn);
        Vec point = Vec.Build.Dense([.. Uniform(M), .. Uniform(N), 0]);
        Vec alongLambda = Vec.Build.Dense(point.Count, i => i == M + N ? 1 : 0);
        Vec tangent = Tangent(point, alongLambda);
        while (point[M + N] < lambda)
        {
            Vec next = Correct(point + (step * tangent), tangent);
            Vec nextTangent = Tangent(next, tangent);
            IsSmooth &= nextTangent * tangent > 0.98;
            if (nextTangent[M + N] * tangent[M + N] < 0)
            {
                Folds.Add(next[M + N]);
            }

            if (next[M + N] >= lambda || !IsSmooth)
            {
                point = Correct(
                    point + ((next - point) * (lambda - point[M + N]) / (next[M + N] - point[M + N])),
                    alongLambda
                );
                break;
            }

            (point, tangent) = (next, nextTangent);
        }

        Row = point.SubVector(0, M).PointwiseExp();
        Column = point.SubVector(M, N).PointwiseExp();
    }

    public Vec Row { get; }

    public Vec Column { get; }

    public List<double> Folds { get; } = [];

    /// <summary>False if the branch turned too sharply for this step, so that the answer cannot be trusted.</summary>
    public bool IsSmooth { get; } = true;

    private int M => _ofRow.RowCount;

    private int N => _ofRow.ColumnCount;

    private static IEnumerable<double> Uniform(int count) => Enumerable.Repeat(-Math.Log(count), count);

    private static Mat Centred(Mat values, Vec weights) =>
        values - Vec.Build.Dense(weights.Count, 1.0).OuterProduct(weights * values);

    private Vec Tangent(Vec point, Vec last) =>
        Solve(point, last, Vec.Build.Dense(point.Count, i => i == M + N ? 1 : 0)).Normalize(2);

    private Vec Correct(Vec point, Vec across)
    {
        for (int round = 0; round < 20; round++)
        {
            (Vec x, Vec y) = Responses(point);
            Vec move = Solve(
                point,
                across,
                Vec.Build.Dense([.. x - point.SubVector(0, M), .. y - point.SubVector(M, N), 0])
            );
            point += move;
            if (move.InfinityNorm() < 1e-8)
            {
                break;
            }
        }

        return point;
    }

    private (Vec Row, Vec Column) Responses(Vec point) =>
        (
            NaiveQre.LogSoftmax(point[M + N] * _ofRow * point.SubVector(M, N).PointwiseExp()),
            NaiveQre.LogSoftmax(point[M + N] * _ofColumn * point.SubVector(0, M).PointwiseExp())
        );

    private Vec Solve(Vec point, Vec lastRow, Vec side)
    {
        (Vec p, Vec q) = (point.SubVector(0, M).PointwiseExp(), point.SubVector(M, N).PointwiseExp());
        (Vec x, Vec y) = Responses(point);
        Mat a = Centred(_ofRow, x.PointwiseExp());
        Mat b = Centred(_ofColumn, y.PointwiseExp());
        Mat jacobian = Mat.Build.DenseIdentity(M + N + 1);
        jacobian.SetSubMatrix(0, M, -point[M + N] * a * Mat.Build.Diagonal([.. q]));
        jacobian.SetSubMatrix(M, 0, -point[M + N] * b * Mat.Build.Diagonal([.. p]));
        jacobian.SetColumn(M + N, [.. -(a * q), .. -(b * p), 0]);
        jacobian.SetRow(M + N, lastRow);
        Vec solved = jacobian.LU().Solve(side);
        return _isSymmetric
            ? solved.MapIndexed((i, value) => i < M + N ? (solved[i % M] + solved[M + (i % M)]) / 2 : value)
            : solved;
    }
}
