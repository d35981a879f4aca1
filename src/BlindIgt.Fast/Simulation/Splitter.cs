namespace BlindIgt.Fast;

/// <summary>Draws a multinomial one outcome at a time, each as a binomial share of the trials that are left.</summary>
internal struct Splitter(double trials, double mass, int possible)
{
    // The mass that is left, in two parts, since subtracting a large probability would round away the small ones.
    private double _trials = trials;
    private double _mass = mass;
    private double _massError;
    private int _possible = possible;

    [MethodImpl(AggressiveInlining)]
    public Splitter(double trials, ReadOnlySpan<double> probabilities)
        : this(trials, 0, 0)
    {
        foreach (double probability in probabilities)
        {
            AddMass(probability);
            _possible += probability > 0 ? 1 : 0;
        }
    }

    /// <summary>The count of the next outcome. The last one that is possible takes all that are left.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Next(ref RandomSource random, double probability)
    {
        if (!(probability > 0))
        {
            return 0;
        }

        double left = _mass + _massError;
        double count =
            --_possible == 0 || probability >= left
                ? _trials
                : BinomialSampler.Draw(ref random, _trials, probability / left);
        _trials -= count;
        AddMass(-probability);
        return count;
    }

    [MethodImpl(AggressiveInlining)]
    private void AddMass(double change)
    {
        double sum = _mass + change;
        double taken = sum - _mass;
        _massError += _mass - (sum - taken) + (change - taken);
        _mass = sum;
    }
}
