namespace BlindIgt.Fast;

/// <summary>A range for each parameter.</summary>
/// <param name="Intervals">The ranges.</param>
/// <param name="HasLostEnd">Whether some end is open only because it could not be found.</param>
internal sealed record Ranges(PerParameter<Interval> Intervals, bool HasLostEnd = false);

/// <summary>The ranges that tau and each weight take over the ground of a <see cref="Terrain"/> that is above some depth.</summary>
internal static class LevelSet
{
    // One quantity's walk may come upon ground that widens another's range, so all are gone over again.
    private const int MaxRounds = 6;

    /// <summary>Spans every part of the set, which need not be in one piece.</summary>
    /// <param name="terrain">The ground.</param>
    /// <param name="scale">What makes tau and the weights of beta.</param>
    /// <param name="depths">How deep each parameter's range goes.</param>
    /// <param name="temperatureDepth">Replaces tau's, given 1 / tau and the side of its range that is being sought.</param>
    /// <param name="withWeights">If false, the weights are not profiled.</param>
    public static Ranges Find(
        Terrain terrain,
        Scale scale,
        PerParameter<double> depths,
        Func<double, int, double>? temperatureDepth = null,
        bool withWeights = true
    )
    {
        Frame frame = terrain.Frame;
        int count = frame.Centre.Length;
        double atZero = terrain.Visit(new double[count]).Depth;
        List<Spot> ridges = terrain.IsRugged ? Survey.Run(terrain, depths.InOrder.Max()) : [];

        // At beta = 0 every direction fits alike, so a weight that depends on the direction alone can be anything.
        bool IsAnything(int k) => !withWeights || (atZero < depths.Weights[k] && !scale.Rule.FixesTemperature);
        temperatureDepth ??= (_, _) => depths.Temperature;
        Profile? temperature = Profile.Of(terrain, scale.Rule.Temperature(scale, frame), (t, side) =>
            temperatureDepth(Math.Exp(t), side)
        );
        Profile?[] weights =
        [
            .. depths.Weights.Select(
                (depth, k) =>
                    Profile.Of(terrain, IsAnything(k) ? null : scale.Rule.Weight(scale, frame, k), (_, _) => depth)
            ),
        ];
        ProfileWalk[] walks = [.. weights.Prepend(temperature).OfType<Profile>().SelectMany(profile => profile.Walks)];
        for (int round = 0; round < MaxRounds; round++)
        {
            ProfileWalk[] moved = [.. walks.Where(walk => walk.Advance())];
            bool lookedFurther = false;
            foreach (ProfileWalk walk in moved)
            {
                lookedFurther |= walk.TryOtherSide();
                if (terrain.IsRugged)
                {
                    walk.TryRivals(ridges);
                    lookedFurther = true;
                }
            }

            if (!lookedFurther)
            {
                break;
            }
        }

        Interval Weight(Profile? profile, int k) =>
            profile?.Range
            ?? (IsAnything(k) ? scale.Rule.Possible(scale, k) : HeldRange(terrain, scale, k, depths.Weights[k]));
        return new(
            new(temperature?.Range ?? Interval.Point(scale.Value), weights.Select(Weight)),
            walks.Any(walk => walk.IsLost)
        );
    }

    // A weight that no small change moves can still differ between parts of the set.
    private static Interval HeldRange(Terrain terrain, Scale scale, int k, double depth)
    {
        double[] theta = new double[terrain.Frame.Units.Length];
        Interval? range = null;
        foreach (Spot spot in terrain.Spots.Where(spot => spot.Depth <= depth))
        {
            if (double.IsFinite(scale.Split(Short.Times(spot.Point, terrain.Frame.Units), theta)))
            {
                range = Interval.Point(theta[k]).Hull(range ?? Interval.Point(theta[k]));
            }
        }

        return range ?? scale.Rule.Possible(scale, k);
    }

    private sealed record Profile(Quantity Quantity, ProfileWalk[] Walks)
    {
        public Interval Range => Interval.Between(Quantity.Value(Walks[0].End), Quantity.Value(Walks[1].End));

        public static Profile? Of(Terrain terrain, Quantity? quantity, Func<double, int, double> allowed) =>
            quantity is null
                ? null
                : new(
                    quantity,
                    [new(terrain, quantity, -1, t => allowed(t, -1)), new(terrain, quantity, 1, t => allowed(t, 1))]
                );
    }
}
