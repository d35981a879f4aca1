namespace BlindIgt.Fast.Cli;

/// <summary>The rows of cells in a file, one at a time. A cell is valid until the next move.</summary>
internal abstract class Records : IDisposable
{
    /// <summary>Where the current row starts, counting from 1.</summary>
    public long Line { get; protected set; }

    public int Count { get; protected set; }

    public abstract ReadOnlySpan<char> this[int index] { get; }

    public abstract bool MoveNext();

    public abstract void Dispose();

    /// <summary>The cells of the current row, tidied.</summary>
    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(i => Cell.Tidy(this[i]).ToString())];
}
