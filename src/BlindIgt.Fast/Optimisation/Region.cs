namespace BlindIgt.Fast;

/// <summary>Where a climb may go: a ball, or half of one.</summary>
/// <param name="Radius">No point is longer than this.</param>
/// <param name="Index">The coordinate that is bounded.</param>
/// <param name="Sign">That coordinate must have this sign or be 0. With 0 there is no such bound.</param>
internal readonly record struct Region(double Radius, int Index = 0, int Sign = 0)
{
    // Scaling a point back to the radius, and then onto a surface, leaves it a little short.
    private const double EdgeShare = 1 - 1e-3;

    public bool Allows(ReadOnlySpan<double> point) => point[Index] * Sign >= 0;

    public bool IsAtEdge(ReadOnlySpan<double> point) => VecMath.Norm(point) >= Radius * EdgeShare;

    /// <summary>Moves a point into the region, and then onto the surface.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Confine(Span<double> point, in Surface surface)
    {
        if (!Allows(point))
        {
            point[Index] = 0;
        }

        if (Short.Dot(point, point) > Radius * Radius)
        {
            Short.Scale(Radius / VecMath.Norm(point), point, point);
        }

        if (surface.Exists)
        {
            surface.Retract(point, Sign);
        }
    }
}
