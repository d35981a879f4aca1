namespace BlindIgt.Fast;

/// <summary>Judges whether the temperatures' ratio is identified. It is not if weights can stand in for it, as when each player has a weight of their own.</summary>
internal sealed class RatioRank(Arena arena, FeatureTable table)
{
    // The ratio's information that beta cannot stand in for, as a share of all of it, below which that is rounding.
    private const double LeastOwnShare = 1e-9;

    // An entry of a direction below this share of beta's length is rounding.
    private const double LeastEntry = 1e-6;

    private readonly DenseSolver _solver = new(arena, table.Count);
    private readonly Block _ofBeta = arena.Take((long)table.Count * table.Count);
    private readonly Block _standIn = arena.Take(table.Count);
    private readonly Block _direction = arena.Take(table.Count);

    /// <summary>Widens each player's null space by the direction in which the ratio can move that player's beta for nothing.</summary>
    /// <param name="information">In the row player's scaled beta and the log-ratio.</param>
    /// <param name="beta">The row player's, scaled.</param>
    /// <param name="estimate">Has the null spaces.</param>
    public void Judge(ReadOnlySpan<double> information, ReadOnlySpan<double> beta, Estimate estimate)
    {
        int count = table.Count;
        ReadOnlySpan<double> across = information.Slice(count * (count + 1), count + 1);
        for (int k = 0; k < count; k++)
        {
            Short.Copy(information.Slice(k * (count + 1), count), _ofBeta.Span[(k * count)..]);
        }

        _solver.Factor(_ofBeta, _ofBeta);
        Short.Copy(across[..count], _standIn);
        _solver.Solve(_standIn);
        if (across[count] - Short.Dot(_standIn, across) > LeastOwnShare * across[count])
        {
            return;
        }

        double least = LeastEntry * VecMath.Norm(beta[..count]);
        Add(least, estimate.NullSpace);
        Short.AddScaled(-1, beta[..count], _standIn);
        Add(least, estimate.Players!.ColumnNullSpace);
    }

    private void Add(double least, Subspace nullSpace)
    {
        for (int k = 0; k < table.Count; k++)
        {
            _direction[k] = Math.Abs(_standIn[k]) > least ? _standIn[k] * table.Scales[k] : 0;
        }

        if (VecMath.Norm(_direction) > 0)
        {
            nullSpace.Add(_direction, LeastEntry);
        }
    }
}
