namespace BlindIgt.Fast;

/// <summary>
/// A two-player zero-sum game with one or more states, whose payoff to the row player is features . theta.
/// It copies its input and never changes, so threads can share it. (The game of a <c>RandomGame</c> is the one exception.)
/// </summary>
public sealed class FeatureGame
{
    private readonly bool _isRefilled;

    /// <summary>Builds a game whose states may differ in size.</summary>
    /// <param name="rows">The row player's number of actions in each state.</param>
    /// <param name="columns">The column player's number of actions in each state.</param>
    /// <param name="featureCount">Features of each pair of actions.</param>
    /// <param name="features">Ordered by state, then row, then column, then feature.</param>
    public FeatureGame(
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        int featureCount,
        ReadOnlySpan<double> features
    )
    {
        Shape = new GameShape(rows, columns);
        FeatureTable.CheckSize(Shape, featureCount);
        Guard.Length(features.Length, (long)Shape.PairCount * featureCount, nameof(features));
        Guard.Numbers(features);
        Table = new FeatureTable(Shape, featureCount);
        Table.Load(features);
        Outliers = Outliers.Find(Shape, featureCount, features);
    }

    /// <summary>A game of zeros, for its owner to fill in place.</summary>
    internal FeatureGame(GameShape shape, int featureCount)
    {
        FeatureTable.CheckSize(shape, featureCount);
        Shape = shape;
        _isRefilled = true;
        Table = new FeatureTable(shape, featureCount);
    }

    /// <summary>The number of states; a matrix game has one.</summary>
    public int StateCount => Shape.States.Length;

    /// <summary>The length of theta.</summary>
    public int FeatureCount => Table.Count;

    /// <summary>Pairs of actions over all states: the length of a span of payoffs or rewards.</summary>
    public int PairCount => Shape.PairCount;

    internal GameShape Shape { get; }

    internal FeatureTable Table { get; }

    internal Outliers? Outliers { get; }

    /// <summary>Builds a game of one state.</summary>
    /// <param name="rows">The row player's number of actions.</param>
    /// <param name="columns">The column player's number of actions.</param>
    /// <param name="featureCount">Features of each pair of actions.</param>
    /// <param name="features">Ordered by row, then column, then feature.</param>
    public static FeatureGame Matrix(int rows, int columns, int featureCount, ReadOnlySpan<double> features) =>
        new([rows], [columns], featureCount, features);

    /// <summary>The row player's number of actions in a state.</summary>
    public int RowCount(int state) => Shape.Checked(state).Rows;

    /// <summary>The column player's number of actions in a state.</summary>
    public int ColumnCount(int state) => Shape.Checked(state).Columns;

    /// <summary>The position of a pair of actions in a span of payoffs or rewards.</summary>
    public int PairIndex(int state, int row, int column) => Shape.Pair(state, row, column);

    /// <summary>Writes features . theta for every pair of actions, in the order of <see cref="PairIndex"/>.</summary>
    /// <param name="theta">One weight for each feature.</param>
    /// <param name="destination"><see cref="PairCount"/> values.</param>
    public void Payoffs(ReadOnlySpan<double> theta, Span<double> destination)
    {
        Guard.Length(theta.Length, FeatureCount, nameof(theta));
        Guard.Length(destination.Length, PairCount, nameof(destination));
        Guard.Numbers(theta);
        Guard.Apart(theta, destination);
        if (Outliers is not null)
        {
            Outliers.Payoffs(theta, destination);
            return;
        }

        Span<double> scaled = stackalloc double[FeatureCount];
        Table.ToScaled(theta, scaled);
        Table.AllPayoffs(scaled, destination);
    }

    /// <summary>A game of another's shape.</summary>
    internal static FeatureGame Of(GameShape shape, int featureCount, ReadOnlySpan<double> features) =>
        new(
            [.. shape.States.Select(state => state.Rows)],
            [.. shape.States.Select(state => state.Columns)],
            featureCount,
            features
        );

    /// <summary>The features as they were given, to rounding, pair by pair.</summary>
    internal double[] Features()
    {
        double[] features = new double[PairCount * FeatureCount];
        foreach ((int s, StateLayout state) in Shape.States.Index())
        {
            for (int i = state.FirstPair * FeatureCount; i < (state.FirstPair + state.Pairs) * FeatureCount; i++)
            {
                (int pair, int k) = Math.DivRem(i, FeatureCount);
                features[i] = Outliers is null ? Table.Feature(s, pair, k) : Outliers.FeaturesOf(pair)[k];
            }
        }

        return features;
    }

    /// <summary>This game or, if its owner may fill it again, a copy that nobody will.</summary>
    internal FeatureGame Frozen()
    {
        if (!_isRefilled)
        {
            return this;
        }

        var copy = new FeatureGame(Shape, FeatureCount);
        copy.Table.CopyFrom(Table);
        return copy;
    }
}
