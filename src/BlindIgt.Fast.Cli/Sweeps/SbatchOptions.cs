namespace BlindIgt.Fast.Cli;

/// <summary>The user's options for sbatch, less those that would change how the jobs fit together.</summary>
internal sealed class SbatchOptions
{
    public SbatchOptions(string[] given)
    {
        for (int i = 0; i < given.Length; i++)
        {
            string word = given[i];

            // A value follows =, or a short name, or comes as the next word.
            string Value()
            {
                string[] parts = word.StartsWith("--", StringComparison.Ordinal)
                    ? word.Split('=', 2)
                    : [word[..2], word[2..]];
                return parts is [_, { Length: > 0 } value] ? value : given.ElementAtOrDefault(++i) ?? "";
            }

            if (Is(word, "--array", "-a"))
            {
                Array = Value();
            }
            else if (Is(word, "--dependency", "-d"))
            {
                Dependency = Value();
            }
            else if (Is(word, "--wrap") || Is(word, "--test-only"))
            {
                throw new InputException(
                    $"--sbatch {Words.Quote(word)} would not run the sweep. To see the commands only, give --dry-run."
                );
            }
            else if (!Is(word, "--quiet", "-Q"))
            {
                Shared.Add(word);
            }
        }
    }

    /// <summary>For every job.</summary>
    public List<string> Shared { get; } = [];

    /// <summary>What the shards wait for. The merge waits for the shards alone.</summary>
    public string? Dependency { get; }

    /// <summary>The user's own array, of which only the limit after % can be kept.</summary>
    public string? Array { get; }

    // A long name may be cut short, as far as it stays the only one.
    private static bool Is(string word, string name, string? letter = null)
    {
        string typed = word.Split('=')[0];
        return (
                typed.Length > "--x".Length + (name[2] == 'd' ? 1 : 0)
                && name.StartsWith(typed, StringComparison.Ordinal)
            ) || (letter is not null && word.StartsWith(letter, StringComparison.Ordinal));
    }
}
