namespace BlindIgt.Fast;

/// <summary>Branch-free exp and log, good to a few ulps. The framework's versions go scalar when one lane is extreme.</summary>
internal static class VecMath
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>Next to nothing, but safe to divide by.</summary>
    public const double Tiny = 1e-300;

    /// <summary>A sum of squares from one over this up to this has lost nothing to underflow or overflow.</summary>
    public const double MostSquares = 1e280;

    // ln 2 in two parts. The first has 32 significant bits, so its product with an exponent is exact.
    private const double Ln2High = 2977044471.0 / 4294967296.0;
    private const double Ln2Low = 1.9082149292705877e-10;
    private const double LeastNormal = 2.2250738585072014e-308;
    private const double TwoTo52 = 4503599627370496.0;

    // Adding this rounds to an integer, and leaves that integer plus the exponent bias in the low bits.
    private const double Rounder = (1.5 * TwoTo52) + 1023;

    /// <summary>exp(x) for x up to 709. Below -708, where the result would be subnormal, it is 0.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Exp<V>(V x)
        where V : unmanaged, IVec<V>
    {
        V rounded = V.MulAdd(x, 1.4426950408889634, Rounder);
        V n = rounded - Rounder;
        V r = V.MulSub(n, Ln2Low, V.MulSub(n, Ln2High, x));

        // Taylor series to r^13 in Estrin's order: the solvers wait on this, so depth matters more than count.
        V r2 = r * r;
        V r4 = r2 * r2;
        V low = V.MulAdd(r2, V.MulAdd(r, 1.0 / 120, 1.0 / 24), V.MulAdd(r, 1.0 / 6, 0.5));
        V middle = V.MulAdd(r2, V.MulAdd(r, 1.0 / 362880, 1.0 / 40320), V.MulAdd(r, 1.0 / 5040, 1.0 / 720));
        V high = V.MulAdd(
            r2,
            V.MulAdd(r, 1.0 / 6227020800, 1.0 / 479001600),
            V.MulAdd(r, 1.0 / 39916800, 1.0 / 3628800)
        );
        V series = V.MulAdd(r2, V.MulAdd(r4, V.MulAdd(r4, high, middle), low), r);
        V power = V.IntoExponent(rounded);
        return V.Select(V.Less(x, -708.0), default, V.MulAdd(series, power, power));
    }

    /// <summary>log(x) for x from 1e-307 to 1e307. At 0 it is about -709, so that 0 log 0 is 0.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Log<V>(V x)
        where V : unmanaged, IVec<V>
    {
        // x = m p, with p = 2^e and m within a factor of sqrt 2 of 1, and log m = 2 atanh((x - p) / (x + p)).
        // Infinity's bits are exactly those of the exponent field.
        V p = V.Max(x * 1.4142135623730951, LeastNormal) & double.PositiveInfinity;
        V s = (x - p) / (x + p);
        V e = (V.OutOfExponent(p) | TwoTo52) - (TwoTo52 + 1023);

        // The polynomial meets 2 atanh(s) / s at the Chebyshev points of s^2 in [0, 0.02944], and is good to 5e-18 there.
        V s2 = s * s;
        V s4 = s2 * s2;
        V low = V.MulAdd(
            s4,
            V.MulAdd(s2, 0.28571428626001427, 0.3999999999989945),
            V.MulAdd(s2, 0.666666666666667, 2.0)
        );
        V high = V.MulAdd(
            s4,
            V.MulAdd(s2, 0.14616576421644387, 0.15331711346672997),
            V.MulAdd(s2, 0.18182889433757515, 0.22222211130560726)
        );
        V series = V.MulAdd(s4 * s4, high, low);
        return V.MulAdd(e, 0.6931471805599453, s * series);
    }

    /// <summary>The mask of the first <paramref name="count"/> lanes.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V FirstLanes<V>(nint count)
        where V : unmanaged, IVec<V> => V.Less(V.Indices, (double)count);

    /// <summary>The power of two that brings <paramref name="size"/> into [1, 2), or 1 for 0. Scaling by it is exact.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Equilibrator(double size)
    {
        if (size == 0)
        {
            return 1;
        }

        return BitConverter.Int64BitsToDouble(Math.Max(1, 2046 - (BitConverter.DoubleToInt64Bits(size) >> 52)) << 52);
    }

    /// <summary>The Euclidean norm, free of overflow and underflow.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Norm(ReadOnlySpan<double> values)
    {
        double squares = 0;
        foreach (double value in values)
        {
            squares = double.MultiplyAddEstimate(value, value, squares);
        }

        return squares is > 1 / MostSquares and < MostSquares ? Math.Sqrt(squares) : ScaledNorm(values);
    }

    private static double ScaledNorm(ReadOnlySpan<double> values)
    {
        double largest = 0;
        double squares = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        double scale = Equilibrator(largest);
        foreach (double value in values)
        {
            squares += value * scale * (value * scale);
        }

        return Math.Sqrt(squares) / scale;
    }
}
