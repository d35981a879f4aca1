namespace BlindIgt.Fast.Cli;

/// <summary>An equilibrium that a command needs could not be solved.</summary>
internal sealed class NotConvergedException(double temperature) : Exception(Cause(temperature))
{
    public static string Cause(double temperature) =>
        $"The equilibrium at temperature {temperature} did not converge. Convergence is assured while the payoffs' range is at most 1e6 temperatures.";
}
