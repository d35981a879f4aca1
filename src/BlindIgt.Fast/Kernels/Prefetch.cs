using System.Runtime.Intrinsics.X86;

namespace BlindIgt.Fast;

/// <summary>Hints that memory will be read soon. They never fault, whatever the address, and change no result.</summary>
internal static unsafe class Prefetch
{
    // In bytes. The hardware stops prefetching at the end of a page, so this is one page.
    private const int Distance = 4096;

    [MethodImpl(AggressiveInlining)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>For a loop that walks forwards through a large array, and is now at this address.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Beyond(void* address) => Line((byte*)address + Distance);

    /// <summary>The same for a loop that is about to read this many values.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Beyond(double* values, nint count)
    {
        for (double* end = values + Math.Min(count, Distance / sizeof(double)); values < end; values += 8)
        {
            Beyond(values);
        }
    }
}
