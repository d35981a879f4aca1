using System.Diagnostics.CodeAnalysis;
using System.Numerics.Tensors;
using static System.FormattableString;

namespace BlindIgt.Fast;

/// <summary>Argument checks. The throwing half of each is out of line, so that the check inlines into hot code.</summary>
internal static class Guard
{
    [MethodImpl(AggressiveInlining)]
    public static void Length(int actual, long expected, string name)
    {
        if (actual != expected)
        {
            ThrowLength(actual, expected, name);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void InRange(
        long value,
        long lowest,
        long highest,
        [CallerArgumentExpression(nameof(value))] string name = ""
    )
    {
        if (value < lowest || value > highest)
        {
            ThrowRange(value, lowest, highest, name);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void Index(int value, int count, [CallerArgumentExpression(nameof(value))] string name = "") =>
        InRange(value, 0, count - 1, name);

    [MethodImpl(AggressiveInlining)]
    public static void Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(
            value >= 1 / Limits.MaxMagnitude && value <= Limits.MaxMagnitude,
            value,
            "a positive number from 1e-150 to 1e150",
            name
        );

    [MethodImpl(AggressiveInlining)]
    public static void Count(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value >= 0 && value <= Limits.MaxMagnitude, value, "a number from 0 to 1e150", name);

    /// <summary>Of one player's temperature to the other's.</summary>
    public static void Ratio(double value, string name) =>
        That(value is >= 1e-12 and <= 1e12, value, "from 1e-12 to 1e12", name);

    public static void Level(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value > 0 && value < 1, value, "strictly between 0 and 1", name);

    [MethodImpl(AggressiveInlining)]
    public static void That(bool holds, double value, string expected, string name)
    {
        if (!holds)
        {
            ThrowValue(value, expected, name);
        }
    }

    public static void Size(long size, long limit, string what)
    {
        if (size > limit)
        {
            throw new ArgumentOutOfRangeException(
                null,
                Invariant($"This needs {size:N0} {what}, and the limit is {limit:N0}.")
            );
        }
    }

    /// <summary>Refuses NaN, infinity and anything past <see cref="Limits.MaxMagnitude"/>.</summary>
    public static void Numbers(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        if (values.Length < 64 || !(Math.Abs(TensorPrimitives.MaxMagnitude(values)) <= Limits.MaxMagnitude))
        {
            Within(values, -Limits.MaxMagnitude, Limits.MaxMagnitude, name);
        }
    }

    public static void Within(
        ReadOnlySpan<double> values,
        double lowest,
        double highest,
        [CallerArgumentExpression(nameof(values))] string name = ""
    )
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!(values[i] >= lowest && values[i] <= highest))
            {
                ThrowElement(i, values[i], lowest, highest, name);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void Apart(
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second,
        [CallerArgumentExpression(nameof(first))] string firstName = "",
        [CallerArgumentExpression(nameof(second))] string secondName = ""
    )
    {
        if (first.Overlaps(second))
        {
            ThrowOverlap(firstName, secondName);
        }
    }

    [DoesNotReturn]
    private static void ThrowLength(int actual, long expected, string name) =>
        throw new ArgumentException(Invariant($"{name} must have length {expected}, but has length {actual}."), name);

    [DoesNotReturn]
    private static void ThrowRange(long value, long lowest, long highest, string name) =>
        throw new ArgumentOutOfRangeException(
            name,
            Invariant($"{name} must be from {lowest:N0} to {highest:N0}, but is {value}.")
        );

    [DoesNotReturn]
    private static void ThrowValue(double value, string expected, string name) =>
        throw new ArgumentOutOfRangeException(name, Invariant($"{name} must be {expected}, but is {value}."));

    [DoesNotReturn]
    private static void ThrowElement(int index, double value, double lowest, double highest, string name) =>
        throw new ArgumentOutOfRangeException(
            name,
            Invariant($"{name}[{index}] must be a number from {lowest:G3} to {highest:G3}, but is {value}.")
        );

    [DoesNotReturn]
    private static void ThrowOverlap(string first, string second) =>
        throw new ArgumentException($"{second} must not overlap {first}.", second);
}
