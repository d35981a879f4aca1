namespace BlindIgt.Fast;

/// <summary>A range of values. An end that the data cannot bound is infinite, or, for the lower end of a temperature, 0.</summary>
/// <param name="Lower">The least value.</param>
/// <param name="Upper">The greatest value.</param>
public readonly record struct Interval(double Lower, double Upper)
{
    internal static Interval Everything => new(double.NegativeInfinity, double.PositiveInfinity);

    internal static Interval Positive => new(0, double.PositiveInfinity);

    /// <summary>Whether the value is in the range, its ends included.</summary>
    public bool Contains(double value) => value >= Lower && value <= Upper;

    /// <summary>The range of one over a positive quantity, such as lambda's from tau's. An open end stays open.</summary>
    public Interval Reciprocal() => new(1 / Upper, 1 / Lower);

    internal static Interval Point(double value) => new(value, value);

    internal static Interval Between(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));

    internal Interval Hull(Interval other) => new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));
}

/// <summary>One value, such as a standard error or an interval, for tau and for each weight.</summary>
/// <typeparam name="T">The kind of value.</typeparam>
public sealed class PerParameter<T>
{
    internal PerParameter(T temperature, IEnumerable<T> weights)
    {
        Temperature = temperature;
        Weights = [.. weights];
    }

    /// <summary>The value for tau.</summary>
    public T Temperature { get; }

    /// <summary>The value for each weight, in the order of the features.</summary>
    public IReadOnlyList<T> Weights { get; }

    /// <summary>The weights' values, and then tau's.</summary>
    internal IEnumerable<T> InOrder => Weights.Append(Temperature);

    internal PerParameter<TOut> Select<TOut>(Func<T, TOut> map) => new(map(Temperature), Weights.Select(map));

    internal PerParameter<TOut> Zip<TOther, TOut>(PerParameter<TOther> other, Func<T, TOther, TOut> join) =>
        new(join(Temperature, other.Temperature), Weights.Zip(other.Weights, join));
}
