namespace BlindIgt.Fast.Cli.Tests;

public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "This needs a POSIX shell and signals." : null;
}
