namespace BlindIgt.Fast.Cli;

/// <summary>The one name of a file, whichever links lead to it and in whichever case it was typed.</summary>
internal static class RealPath
{
    // As many as Linux follows before it takes them for a loop.
    private const int MostLinks = 40;

    public static string Of(string path)
    {
        int links = 0;
        return Resolve(Path.Combine(Environment.CurrentDirectory, path), ref links);
    }

    // A part at a time, since .. after a link goes up from where the link leads.
    private static string Resolve(string path, ref int links)
    {
        string real = Path.GetPathRoot(path)!;
        foreach (
            string part in path[real.Length..]
                .Split(
                    [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar],
                    StringSplitOptions.RemoveEmptyEntries
                )
        )
        {
            string next = Path.GetFullPath(Path.Combine(real, part is "." or ".." ? part : AsStored(real, part)));
            bool isLink = new FileInfo(next).LinkTarget is not null && links++ < MostLinks;
            real = isLink ? Resolve(Path.Combine(real, new FileInfo(next).LinkTarget!), ref links) : next;
        }

        return real;
    }

    private static string AsStored(string folder, string name)
    {
        // Only where another case finds the same entry can the stored name differ.
        string otherCase = name.Any(char.IsLower) ? name.ToUpperInvariant() : name.ToLowerInvariant();
        if (
            otherCase == name
            || !Path.Exists(Path.Combine(folder, name))
            || !Path.Exists(Path.Combine(folder, otherCase))
        )
        {
            return name;
        }

        string[] alike =
        [
            .. Directory
                .EnumerateFileSystemEntries(folder)
                .Select(entry => Path.GetFileName(entry))
                .Where(entry => entry.Equals(name, StringComparison.OrdinalIgnoreCase)),
        ];
        return alike is [string only] ? only : name;
    }
}
