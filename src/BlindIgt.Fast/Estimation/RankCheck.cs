namespace BlindIgt.Fast;

/// <summary>
/// Judges the rank condition at an equilibrium, where the paper states it. At noisy frequencies X can look full rank
/// when it is not: in rock-paper-scissors every temperature gives uniform play and X = 0, yet any real sample gives X other than 0.
/// </summary>
internal sealed class RankCheck(ModelWorkspace workspace, LinearGame game, LogRatioSystem system)
{
    // The solver's error in a probability, which an X at its equilibrium inherits.
    private const double EquilibriumNoise = 1e-10;

    private readonly StateLayout[] _states = workspace.Model.Shape.States;
    private readonly double[] _unused = new double[workspace.Model.Count];

    /// <summary>
    /// Counts the directions of beta that leave uniform play uniform in the states of the sample. Only a game that has some
    /// can hide a failed rank condition in noise.
    /// </summary>
    /// <param name="sample">Says which states.</param>
    /// <param name="scratch">Is made uniform.</param>
    public int CountBalanced(Sample sample, Policies scratch)
    {
        scratch.Tilt = Tilt.Even;
        system.Begin();
        for (int s = 0; s < _states.Length; s++)
        {
            if (sample.IsSeen(s))
            {
                scratch.MakeUniform(s);
                system.Add(game, _states[s], scratch);
            }
        }

        return _unused.Length - system.Solve(game.Noise, _unused);
    }

    /// <summary>Widens a null space to the directions in which beta can move without changing what was seen of this equilibrium.</summary>
    /// <param name="sample">Says what was seen.</param>
    /// <param name="equilibrium">The fit's.</param>
    /// <param name="prediction">The same with derivatives, which are needed if some state has one player's plays only.</param>
    /// <param name="nullSpace">What to widen.</param>
    /// <returns>False if the game could not be linearised there.</returns>
    public bool TryAddNullSpace(Sample sample, Policies equilibrium, Prediction? prediction, Subspace nullSpace)
    {
        if (!workspace.Linearise(equilibrium, game))
        {
            return false;
        }

        system.Begin();
        for (int s = 0; s < _states.Length; s++)
        {
            if (sample.BothSeen(s))
            {
                system.Add(game, _states[s], equilibrium);
            }
            else if (sample.IsSeen(s))
            {
                system.AddDerivatives(prediction!, _states[s], player: sample.Total(s, 0) > 0 ? 0 : 1);
            }
        }

        system.Solve(game.Noise + EquilibriumNoise, _unused);
        if (system.NullSpace.Dimension > nullSpace.Dimension)
        {
            nullSpace.CopyFrom(system.NullSpace);
        }

        return true;
    }
}
