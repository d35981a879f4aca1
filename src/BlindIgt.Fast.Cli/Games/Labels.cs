using System.Collections;
using System.Runtime.CompilerServices;

namespace BlindIgt.Fast.Cli;

/// <summary>Distinct labels in order of first appearance, looked up without making a string.</summary>
internal sealed class Labels : IReadOnlyList<string>
{
    public const int None = -1;

    // A game may have millions of short lists of actions, which are better searched than hashed.
    private const int MostSearched = 12;

    private readonly List<string> _names = [];
    private Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _exact;
    private Dictionary<string, int>? _loose;

    public int Count => _names.Count;

    public string this[int index] => _names[index];

    public static Labels Of(IEnumerable<string> names)
    {
        var labels = new Labels();
        foreach (string name in names)
        {
            labels.Intern(name);
        }

        return labels;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(ReadOnlySpan<char> label)
    {
        if (_names.Count > MostSearched)
        {
            return _exact.TryGetValue(label, out int index) ? index : None;
        }

        for (int i = 0; !label.IsEmpty && i < _names.Count; i++)
        {
            string name = _names[i];
            if (name[^1] == label[^1] && label.SequenceEqual(name))
            {
                return i;
            }
        }

        return None;
    }

    /// <summary>The one label that matches in any case, and with or without a final .0, if there is exactly one.</summary>
    public int IndexLoosely(ReadOnlySpan<char> label)
    {
        _loose ??= _names
            .Index()
            .GroupBy(entry => Cell.WithoutPointZero(entry.Item).ToString(), StringComparer.OrdinalIgnoreCase)
            .ToDictionary(
                group => group.Key,
                group => group.Count() == 1 ? group.First().Index : None,
                StringComparer.OrdinalIgnoreCase
            );
        if (_loose.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(Cell.WithoutPointZero(label), out int index))
        {
            return index;
        }

        return None;
    }

    /// <summary>The index of a label that is not empty, which is added if it is new.</summary>
    public int Intern(ReadOnlySpan<char> label)
    {
        if (IndexOf(label) is not None and int known)
        {
            return known;
        }

        _names.Add(label.ToString());
        _loose = null;
        if (Count == MostSearched + 1)
        {
            _exact = _names
                .Index()
                .ToDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal)
                .GetAlternateLookup<ReadOnlySpan<char>>();
        }
        else if (Count > MostSearched)
        {
            _exact.Dictionary.Add(_names[^1], Count - 1);
        }

        return Count - 1;
    }

    /// <summary>The groups of labels that differ only in case.</summary>
    public IEnumerable<IEnumerable<string>> LookAlikes() =>
        _names.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).Where(group => group.Count() > 1);

    public IEnumerator<string> GetEnumerator() => _names.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
