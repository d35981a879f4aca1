namespace BlindIgt.Fast;

/// <summary>
/// The cells of a game whose features dwarf the rest, such as a penalty of a million on a forbidden move. Packing would
/// round the ordinary values away beside them, so the features are also kept here as they were given.
/// </summary>
internal sealed class Outliers
{
    // Cells are outliers if they lie this many doublings beyond all the others...
    private const int LeastGap = 8;

    // ...and the others are at least this share of the cells that vary. Fewer are merely small by chance.
    private const double LeastOrdinaryShare = 0.1;

    private const int Exponents = 2048;

    private readonly double[] _features;
    private readonly bool[] _isOutlier;
    private readonly int _count;

    private Outliers(double[] features, int count, bool[] isOutlier) =>
        (_features, _count, _isOutlier) = (features, count, isOutlier);

    /// <summary>Returns null for a game that has none.</summary>
    public static Outliers? Find(GameShape shape, int count, ReadOnlySpan<double> features)
    {
        bool[]? isOutlier = null;
        Span<int> histogram = stackalloc int[Exponents];
        for (int k = 0; k < count; k++)
        {
            int cut = FindCut(shape, features[k..], count, histogram);
            if (cut < Exponents)
            {
                Mark(shape, features[k..], count, cut, isOutlier ??= new bool[shape.PairCount]);
            }
        }

        return isOutlier is null ? null : new(features.ToArray(), count, isOutlier);
    }

    public bool Includes(int pair) => _isOutlier[pair];

    public ReadOnlySpan<double> FeaturesOf(int pair) => _features.AsSpan(pair * _count, _count);

    /// <summary>Writes features . weights for every pair of actions.</summary>
    public void Payoffs(ReadOnlySpan<double> weights, Span<double> payoffs)
    {
        for (int pair = 0; pair < payoffs.Length; pair++)
        {
            payoffs[pair] = Short.Dot(weights, FeaturesOf(pair));
        }
    }

    // Returns the binary exponent from which a deviation is an outlier, and leaves the histogram empty.
    private static int FindCut(GameShape shape, ReadOnlySpan<double> feature, int stride, Span<int> histogram)
    {
        int least = Exponents;
        int most = 0;
        int varying = 0;
        foreach (StateLayout state in shape.States)
        {
            double anchor = Anchor(state, feature, stride);
            for (int pair = state.FirstPair; pair < state.FirstPair + state.Pairs; pair++)
            {
                int exponent = Exponent(feature[pair * stride] - anchor);
                if (exponent > 0)
                {
                    histogram[exponent]++;
                    varying++;
                    least = Math.Min(least, exponent);
                    most = Math.Max(most, exponent);
                }
            }
        }

        int cut = Exponents;
        int below = 0;
        int last = least;
        for (int exponent = least; exponent <= most; exponent++)
        {
            if (histogram[exponent] > 0)
            {
                bool isBeyondGap = exponent - last > LeastGap && below >= LeastOrdinaryShare * varying;
                cut = isBeyondGap ? Math.Min(cut, exponent) : cut;
                below += histogram[exponent];
                last = exponent;
                histogram[exponent] = 0;
            }
        }

        return cut;
    }

    private static void Mark(GameShape shape, ReadOnlySpan<double> feature, int stride, int cut, bool[] isOutlier)
    {
        foreach (StateLayout state in shape.States)
        {
            double anchor = Anchor(state, feature, stride);
            for (int pair = state.FirstPair; pair < state.FirstPair + state.Pairs; pair++)
            {
                isOutlier[pair] |= Exponent(feature[pair * stride] - anchor) >= cut;
            }
        }
    }

    // Deviations are from the state's value nearest to 0, which is not an outlier and costs no other value a digit.
    private static double Anchor(in StateLayout state, ReadOnlySpan<double> feature, int stride)
    {
        double anchor = double.MaxValue;
        for (int pair = state.FirstPair; pair < state.FirstPair + state.Pairs; pair++)
        {
            anchor = Math.Abs(feature[pair * stride]) < Math.Abs(anchor) ? feature[pair * stride] : anchor;
        }

        return anchor;
    }

    private static int Exponent(double value) => (int)(BitConverter.DoubleToInt64Bits(value) >> 52) & (Exponents - 1);
}
