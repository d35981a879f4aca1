namespace BlindIgt.Fast;

/// <summary>When a climb has arrived. A single climb and a batch in lanes go by the same rule.</summary>
internal static class Convergence
{
    // The decrement that may be left, as a share of the objective's weight.
    private const double Remaining = 1e-15;

    // However large the sample, what is left must be a small part of a standard error...
    private const double MostRemaining = 1e-6;

    // ...unless that is below what the gradient's own error allows.
    private const double LeastRemaining = 1e-24;

    // The last step is taken unseen, so it may promise only this many times what is allowed to be left.
    private const double MostLastStep = 1e5;

    /// <summary>The mask of the lanes in which the next step is the last.</summary>
    /// <param name="decrement">Twice the rise that the next step promises.</param>
    /// <param name="previous">The last step's decrement, or 0.</param>
    /// <param name="weight">The objective's weight.</param>
    [MethodImpl(AggressiveInlining)]
    public static V IsLastStep<V>(V decrement, V previous, V weight)
        where V : unmanaged, IVec<V>
    {
        // Each step cuts the decrement by about the same factor, which says what will be left after this one.
        V allowed = V.Max(V.Min(weight * Remaining, MostRemaining), weight * LeastRemaining);
        V rate = V.Select(V.Less(decrement, previous), decrement / previous, 1.0);
        V left = V.Max(decrement * rate, decrement * (1 / MostLastStep));
        return V.Less(left, allowed) | V.Equal(decrement, default);
    }
}
