using System.Runtime.InteropServices;

namespace BlindIgt.Fast;

/// <summary>
/// Hands out zeroed, pinned, cache-line-aligned scratch at construction time. The pointers are valid while the arena
/// is reachable, so a public method that ends on pointer work must end with <see cref="GC.KeepAlive"/>.
/// </summary>
internal sealed unsafe class Arena
{
    private const int Line = 8;
    private const int SmallBlock = 128;
    private readonly List<double[]> _blocks = [];
    private double* _next;
    private long _left;

    public double* Take(long count)
    {
        Guard.Size(count, Limits.MaxValues * 2L, "scratch values");

        // One spare line lets a kernel load a whole vector that starts at the last value.
        long length = ((count + Line - 1) & -Line) + Line;
        if (length > _left)
        {
            _left = Math.Max(length, SmallBlock);
            double[] block = GC.AllocateArray<double>((int)_left + Line, pinned: true);
            _blocks.Add(block);
            _next = (double*)(((nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(block)) + 63) & ~63);
        }

        double* taken = _next;
        _next += length;
        _left -= length;
        return taken;
    }
}
