using System.Runtime.CompilerServices;

namespace BlindIgt.Fast.Cli;

/// <summary>The labels of a given game. A label in another case is taken if only one could be meant, and any other is an error.</summary>
internal sealed class GameVocabulary(LabelledGame game, bool matchCase = false) : Vocabulary
{
    private const int MostRespeltKept = 1000;
    private readonly Dictionary<string, string> _respelt = [];

    protected override IEnumerable<(string Spelling, string Label)> Respelt =>
        _respelt.Select(entry => (entry.Key, entry.Value));

    public override int State(ReadOnlySpan<char> label, Table at) => Find(game.States, label, at, "state", state: null);

    public override int Action(int state, bool isRow, ReadOnlySpan<char> label, Table at) =>
        Find((isRow ? game.Rows : game.Columns)[state], label, at, isRow ? "row" : "col", state);

    public override int? NextState(ReadOnlySpan<char> label, Table at)
    {
        if (!IsEnd(label))
        {
            if (Find(game.States, label, at, "next state", state: null) is not Labels.None and int state)
            {
                return state;
            }

            return null;
        }

        if (game.States.IndexOf(label) != Labels.None)
        {
            throw at.Error(
                $"the next state {Words.Quote(label)} ends an episode, but the game also has a state of that name. Rename the state."
            );
        }

        return Transition.End;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(Labels labels, ReadOnlySpan<char> label, Table at, string what, int? state) =>
        labels.IndexOf(label) is not Labels.None and int index ? index : FindLoosely(labels, label, at, what, state);

    private int FindLoosely(Labels labels, ReadOnlySpan<char> label, Table at, string what, int? state)
    {
        if (Cell.IsMissing(label))
        {
            return Labels.None;
        }

        int index = matchCase ? Labels.None : labels.IndexLoosely(label);
        if (index == Labels.None)
        {
            string where = state is int s && game.HasStates ? $" in state {Words.Quote(game.States[s])}" : "";
            throw at.Error($"the {what} {Words.Quote(label)} is unknown. The game has {Words.Quoted(labels)}{where}.");
        }

        if (_respelt.Count < MostRespeltKept)
        {
            _respelt.GetAlternateLookup<ReadOnlySpan<char>>().TryAdd(label, labels[index]);
        }

        return index;
    }
}
