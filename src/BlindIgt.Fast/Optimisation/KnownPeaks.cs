namespace BlindIgt.Fast;

/// <summary>The peaks that a search has climbed, so that it can drop a later climb that is falling towards one of them.</summary>
internal sealed class KnownPeaks(Arena arena, int count)
{
    private const int Capacity = 8;

    // A step must land this much nearer to the peak than it starts, in squared distance.
    private const double Approach = 0.1;

    // The height below the peak must be within this factor of what the peak's own parabola gives.
    private const double ParabolaFactor = 2;

    private readonly Evaluation[] _peaks = [.. Enumerable.Range(0, Capacity).Select(_ => new Evaluation(arena, count))];
    private readonly Block _offset = arena.Take(count);
    private int _known;

    public void Clear() => _known = 0;

    public void Add(Evaluation peak)
    {
        if (_known < Capacity)
        {
            Evaluation copy = _peaks[_known++];
            peak.Point.Span.CopyTo(copy.Point);
            peak.Curvature.Span.CopyTo(copy.Curvature);
            copy.Value = peak.Value;
        }
    }

    /// <summary>Whether a climb that is about to take this step is on the slope of a known peak, and heading for it.</summary>
    public bool Attract(Evaluation at, ReadOnlySpan<double> step)
    {
        foreach (Evaluation peak in _peaks.AsSpan(0, _known))
        {
            Short.Copy(at.Point, _offset);
            Short.AddScaled(-1, peak.Point, _offset);
            double before = SquaredDistance(peak);
            double fall = 2 * (peak.Value - at.Value);
            if (fall * ParabolaFactor < before || fall > before * ParabolaFactor)
            {
                continue;
            }

            Short.AddScaled(1, step, _offset);
            if (SquaredDistance(peak) < Approach * before)
            {
                return true;
            }
        }

        return false;
    }

    private double SquaredDistance(Evaluation peak)
    {
        double sum = 0;
        for (int k = 0; k < count; k++)
        {
            sum += _offset[k] * Short.Dot(peak.Curvature.Slice(k * count, count), _offset);
        }

        return sum;
    }
}
