using System.Numerics.Tensors;

namespace BlindIgt.Fast;

/// <summary>Looks over rugged <see cref="Terrain"/> for high ground that no walk from the centre would come to.</summary>
internal static class Survey
{
    // Fresh starts are made on spheres up to this radius, each this many times the last. Beyond it, ridges are followed.
    private const double FirstRadius = 1;
    private const double LastFreshRadius = 256;
    private const double Growth = 4;
    private const int PairsOnSphere = 6;

    // A ridge this much deeper than is of interest may still come up.
    private const double Slack = 4;

    // Two climbs that end within this share of the radius have found the same ridge.
    private const double SameRidge = 1e-2;

    // The scan of a single feature's line.
    private const double FirstSize = 0.01;
    private const double SizeRatio = 1.3;

    /// <summary>Returns distinct spots to start other climbs from.</summary>
    /// <param name="terrain">Where to look.</param>
    /// <param name="depth">The depth down to which ground is of interest.</param>
    public static List<Spot> Run(Terrain terrain, double depth) =>
        terrain.Frame.Centre.Length == 1 ? ScanLine(terrain) : ScanSpheres(terrain, depth + Slack);

    private static List<Spot> ScanLine(Terrain terrain)
    {
        foreach (int sign in (int[])[1, -1])
        {
            List<Spot> line = [];
            for (
                double size = FirstSize;
                sign * terrain.Region.Sign >= 0 && size < terrain.Frame.Radius * SizeRatio;
                size *= SizeRatio
            )
            {
                line.Add(terrain.Visit([sign * size]));
            }

            for (int i = 1; i + 1 < line.Count; i++)
            {
                if (line[i].Depth < Math.Min(line[i - 1].Depth, line[i + 1].Depth))
                {
                    terrain.Climb(line[i].Point);
                }
            }
        }

        return [];
    }

    private static List<Spot> ScanSpheres(Terrain terrain, double depth)
    {
        double[] centre = terrain.Frame.Centre;
        var scatter = new Scatter();
        List<Spot> found = [];
        List<Spot> ridges = [];
        for (double radius = FirstRadius; radius < terrain.Frame.Radius * Growth; radius *= Growth)
        {
            List<double[]> starts = [.. ridges.Select(ridge => ridge.Point)];
            for (int pair = 0; radius <= LastFreshRadius && pair <= PairsOnSphere; pair++)
            {
                double[] direction = [.. centre];
                if (pair > 0)
                {
                    scatter.Next(radius, direction);
                }

                starts.Add(direction);
                starts.Add([.. direction.Select(entry => -entry)]);
            }

            ridges = ClimbSphere(terrain, radius, starts, depth);
            found.AddRange(ridges);
        }

        // A peak may lie between two spheres.
        foreach (Spot ridge in found.Where(ridge => VecMath.Norm(ridge.Point) < LastFreshRadius * Growth))
        {
            terrain.Climb(ridge.Point);
        }

        return found;
    }

    private static List<Spot> ClimbSphere(Terrain terrain, double radius, List<double[]> starts, double depth)
    {
        List<Spot> ridges = [];
        foreach (double[] start in starts)
        {
            Spot end = terrain.Climb(start, Surface.Sphere(radius));
            if (
                end.Depth < depth
                && ridges.All(ridge => TensorPrimitives.Distance<double>(ridge.Point, end.Point) > SameRidge * radius)
            )
            {
                ridges.Add(end);
            }
        }

        return ridges;
    }
}
