using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>Chooses where to climb from just past the end of a range, in case other ground than the walk's own is higher there.</summary>
internal sealed class Rivals(Quantity quantity)
{
    private const int NearRidges = 6;
    private const int SpreadRidges = 6;

    // Ridges whose directions have a cosine above this are taken for one, seen on different spheres.
    private const double SameDirection = 0.995;

    // Long enough to be on any far sheet, and short enough for its climbs to converge.
    private const double FarLength = 1000;
    private const double MiddleLength = 20;

    private static readonly double[] _lengths = [1.5, 5, 20, 100];

    private Scatter _scatter = new();

    /// <summary>The highest ridge on the first sphere that is far out, if any gets there.</summary>
    public static Spot? FarRidge(List<Spot> ridges) =>
        ridges.Where(ridge => VecMath.Norm(ridge.Point) is > FarLength and < 2 * FarLength).MinBy(ridge => ridge.Depth);

    /// <summary>A start in a spot's direction, where play is sharp but not yet pure.</summary>
    public static double[] AtMiddleLength(Spot spot) => WithLength(MiddleLength, spot.Point);

    /// <param name="ridges">What the <see cref="Survey"/> found.</param>
    /// <param name="inside">Where the walk ended.</param>
    /// <param name="coordinate">The quantity's coordinate that the climbs will hold.</param>
    public List<double[]> Starts(List<Spot> ridges, Spot inside, double coordinate)
    {
        double Gap(double[] point) => Math.Abs(quantity.Place(point) - coordinate);
        List<double[]> byNearness = [.. ridges.Select(ridge => ridge.Point).OrderBy(Gap)];
        List<double[]> starts = [.. byNearness.Take(NearRidges)];

        // Level ground has corners, and more than one of them can reach farthest among its neighbours.
        foreach (double[] ridge in byNearness.Skip(NearRidges))
        {
            bool isNew = starts.All(start => TensorPrimitives.CosineSimilarity<double>(start, ridge) < SameDirection);
            if (isNew && starts.Count < NearRidges + SpreadRidges)
            {
                starts.Add(ridge);
            }
        }

        foreach (double length in _lengths)
        {
            double[] fresh = new double[inside.Point.Length];
            _scatter.Next(length, fresh);
            starts.AddRange(fresh, WithLength(-length, fresh), WithLength(length, inside.Point));
        }

        return starts;
    }

    private static double[] WithLength(double length, double[] point)
    {
        double factor = length / Math.Max(VecMath.Norm(point), Frame.LeastLength);
        return [.. point.Select(entry => factor * entry)];
    }
}
