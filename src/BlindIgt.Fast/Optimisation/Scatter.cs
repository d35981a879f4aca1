namespace BlindIgt.Fast;

/// <summary>A fixed run of directions to start climbs from: the same on every call, so that a search is repeatable.</summary>
internal struct Scatter()
{
    private uint _state = 1;

    /// <summary>Writes the next direction, with this length.</summary>
    public void Next(double length, Span<double> direction)
    {
        foreach (ref double entry in direction)
        {
            // The linear congruential generator of Numerical Recipes.
            _state = (_state * 1664525) + 1013904223;
            entry = (int)_state;
        }

        Short.Scale(length / VecMath.Norm(direction), direction, direction);
    }
}
