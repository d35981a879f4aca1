namespace BlindIgt.Fast;

/// <summary>
/// A regression of the observed log-frequencies on the expected features. Any beta that fits the data well nearly solves it,
/// so it gives a start, and can show that there is no room for a second peak.
/// </summary>
internal sealed class FrequencyRegression(Arena arena, ModelWorkspace workspace, Likelihood likelihood, LinearGame game)
{
    // An action that was never seen may still be played, which adds to the noise.
    private const double NoisePseudoCount = 0.5;

    private readonly Sample _sample = likelihood.Sample;
    private readonly ObservedPlay _observed = new(arena, workspace.Model.Shape);
    private readonly ScoreSums _sums = new(arena, workspace.Model, likelihood.Count);
    private readonly DenseSolver _solver = new(arena, likelihood.Count);
    private readonly Evaluation _signal = new(arena, likelihood.Count);
    private readonly Evaluation _noise = new(arena, likelihood.Count);

    /// <summary>Writes the regression's scaled beta.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void FindStart(PlayCounts counts, Span<double> start)
    {
        if (!likelihood.TryRegress(_signal.Gradient, _signal.Curvature))
        {
            Regress(counts);
        }

        _solver.Factor(_signal.Curvature, _signal.Curvature);
        Short.Copy(_signal.Gradient, start);
        _solver.Solve(start);
    }

    /// <summary>
    /// Whether the regression's information, in every direction, is this many times what sampling noise alone would give it
    /// for each free frequency. Only then must every beta with a G-squared below that multiple be near the regression's.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public bool RisesAboveNoise(PlayCounts counts, double multiple)
    {
        if (!workspace.Model.IsPlain)
        {
            return false;
        }

        Regress(counts);
        _observed.Read(counts, NoisePseudoCount * _sample.Unit);
        _sums.Clear();
        for (int s = 0; s < _observed.IsComplete.Length; s++)
        {
            if (_sample.BothSeen(s))
            {
                _sums.AddRegressionNoise(game, _observed.Policies, _sample, s);
            }
        }

        Total(_noise);
        Short.Scale(-multiple / _sample.FreeFrequencies, _noise.Curvature, _noise.Curvature);
        Short.AddScaled(1, _signal.Curvature, _noise.Curvature);
        return _solver.Factor(_noise.Curvature, _signal.Curvature);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Regress(PlayCounts counts)
    {
        _observed.Read(counts, pseudoCount: 0);
        _sums.Clear();
        bool isLinear = workspace.Linearise(_observed.Policies, game);
        for (int s = 0; isLinear && s < _observed.IsComplete.Length; s++)
        {
            if (_sample.BothSeen(s))
            {
                _sums.AddRegression(game, _observed.Policies, _sample, s);
            }
        }

        Total(_signal);
    }

    private void Total(Evaluation into)
    {
        into.Gradient.Span.Clear();
        into.Curvature.Span.Clear();
        _sums.AddTo(into.Gradient, into.Curvature);
    }
}
