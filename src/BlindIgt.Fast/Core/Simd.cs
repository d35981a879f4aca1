using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace BlindIgt.Fast;

/// <summary>Tells which vector instructions the kernels use in this process.</summary>
public static class Simd
{
    /// <summary>
    /// The vector width in bits: 512, 256, 128, or 64 when intrinsics are off. Results at different widths agree
    /// to rounding, not to the bit. Under Native AOT the width is fixed at publish time by <c>IlcInstructionSet</c>.
    /// </summary>
    public static int WidthInBits => Lanes * 64;

    /// <summary>Doubles in a vector. It folds to a constant, so a switch on it costs nothing.</summary>
    internal static int Lanes
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            Vector512.IsHardwareAccelerated && Avx512F.IsSupported ? 8
            : Vector256.IsHardwareAccelerated && Fma.IsSupported ? 4
            : Vector128.IsHardwareAccelerated ? 2
            : 1;
    }

    /// <summary>Rounds a length up to whole vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static int Pad(int length) => (length + Lanes - 1) & -Lanes;
}
