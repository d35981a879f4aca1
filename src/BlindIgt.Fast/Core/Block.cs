using System.Diagnostics;

namespace BlindIgt.Fast;

/// <summary>
/// A run of scratch from an <see cref="Arena"/>. It knows its length and keeps its memory alive. Most code uses it as a
/// span. Kernels use it as a pointer, and the checked build asserts the indices and offsets that they take from it.
/// </summary>
internal readonly unsafe struct Block
{
    private readonly double* _start;
    private readonly double[] _memory;

    /// <summary>Views part of a pinned array.</summary>
    public Block(double[] pinned, int offset, int length)
    {
        _memory = pinned;
        _start = (double*)Unsafe.AsPointer(ref pinned[offset]);
        Length = length;
    }

    public int Length { get; }

    public Span<double> Span
    {
        [MethodImpl(AggressiveInlining)]
        get => System.Runtime.InteropServices.MemoryMarshal.CreateSpan(ref *_start, Length);
    }

    public ref double this[nint index]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            AssertWithin(index, Length - 1);
            return ref _start[index];
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator double*(in Block block) => block._start;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Span<double>(in Block block) => block.Span;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator ReadOnlySpan<double>(in Block block) => block.Span;

    /// <summary>The address of an entry, or of the end.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double* operator +(in Block block, long offset)
    {
        block.AssertWithin(offset, block.Length);
        return block._start + offset;
    }

    [MethodImpl(AggressiveInlining)]
    public Span<double> Slice(int start, int length) => Span.Slice(start, length);

    /// <summary>The same memory as whole vectors, for a kernel with one problem in each lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public V* As<V>()
        where V : unmanaged => (V*)_start;

    [Conditional("CHECKED")]
    private void AssertWithin(long index, long most)
    {
        if (_memory is null || index < 0 || index > most)
        {
            throw new InvalidOperationException($"Position {index} is outside a block of {Length} values.");
        }
    }
}
