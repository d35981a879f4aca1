using System.Numerics;

namespace BlindIgt.Fast;

/// <summary>
/// Sums doubles with no rounding at all, as a long fixed-point number. An exact sum does not depend on the order of its
/// terms, which is what makes a sweep's result the same for any threads and shards.
/// </summary>
internal static class ExactSum
{
    /// <summary>Digits of 32 bits, each in a long, so that 2^31 terms can be added before any must carry.</summary>
    public const int Digits = 67;

    /// <summary>A sum counts in units of 2^-1074, the smallest double.</summary>
    public const int FractionBits = 1074;

    [MethodImpl(AggressiveInlining)]
    public static void Add(Span<long> digits, double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        long sign = (bits >> 63) | 1;
        int exponent = (int)(bits >> 52) & 0x7FF;
        int shift = Math.Max(exponent - 1, 0);
        UInt128 mantissa =
            (UInt128)(ulong)((bits & 0xF_FFFF_FFFF_FFFF) | (exponent == 0 ? 0 : 1L << 52)) << (shift & 31);
        digits[shift >> 5] += sign * (uint)mantissa;
        digits[(shift >> 5) + 1] += sign * (uint)(mantissa >> 32);
        digits[(shift >> 5) + 2] += sign * (uint)(mantissa >> 64);
    }

    public static BigInteger Read(ReadOnlySpan<long> digits)
    {
        BigInteger sum = 0;
        for (int i = 0; i < digits.Length; i++)
        {
            sum += digits[i] == 0 ? BigInteger.Zero : (BigInteger)digits[i] << (32 * i);
        }

        return sum;
    }

    /// <summary>numerator / (denominator 2^shift), to within an ulp.</summary>
    public static double Ratio(BigInteger numerator, BigInteger denominator, int shift)
    {
        int extra = (int)(62 - (numerator.GetBitLength() - denominator.GetBitLength()));
        BigInteger quotient = extra >= 0 ? (numerator << extra) / denominator : numerator / (denominator << -extra);
        return Math.ScaleB((double)quotient, -extra - shift);
    }
}
