namespace BlindIgt.Fast.Cli;

/// <summary>Turns the labels in a table into indices. Each method gives <see cref="Labels.None"/> for a missing value.</summary>
internal abstract class Vocabulary
{
    /// <summary>The spellings that were read as another, each with the label that it was read as.</summary>
    protected abstract IEnumerable<(string Spelling, string Label)> Respelt { get; }

    public abstract int State(ReadOnlySpan<char> label, Table at);

    public abstract int Action(int state, bool isRow, ReadOnlySpan<char> label, Table at);

    /// <summary>A state, or <see cref="Transition.End"/>, or null if it was not observed.</summary>
    public virtual int? NextState(ReadOnlySpan<char> label, Table at)
    {
        if (IsEnd(label))
        {
            return Transition.End;
        }

        if (State(label, at) is not Labels.None and int state)
        {
            return state;
        }

        return null;
    }

    public IEnumerable<Warning> Warnings(string path)
    {
        if (Respelt.Any())
        {
            string pairs = Words.List(
                Respelt.Select(pair => $"{Words.Quote(pair.Spelling)} as {Words.Quote(pair.Label)}")
            );
            yield return new(
                "labels-joined",
                $"{path}: labels that differ only in case or by a final .0 were read as one: {pairs}."
            );
        }
    }

    protected static bool IsEnd(ReadOnlySpan<char> label) =>
        label.Equals(LabelledGame.End, StringComparison.OrdinalIgnoreCase);
}
