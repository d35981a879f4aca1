using System.Runtime.InteropServices;
using nietras.SeparatedValues;

namespace BlindIgt.Fast.Cli;

/// <summary>
/// Delimited text. Sep splits the lines, but quotes are handled here: to Sep any quote opens a field, so the one in
/// 6'2" would silently swallow the lines that follow. Here, as in spreadsheets, only a quote that starts a cell does.
/// </summary>
internal sealed class CsvRecords(string path, TextReader text, char separator) : Records
{
    private readonly SepReader _reader = Sep.New(separator)
        .Reader(o => o with { HasHeader = false, DisableColCountCheck = true, DisableQuotesParsing = true })
        .From(text);
    private readonly DecodedText? _decoded = text as DecodedText;
    private readonly List<char> _unquoted = [];
    private readonly List<int> _starts = [];
    private long _linesRead;
    private bool _plain;

    public override ReadOnlySpan<char> this[int index] =>
        _plain ? _reader.Current[index].Span : CollectionsMarshal.AsSpan(_unquoted)[_starts[index].._starts[index + 1]];

    public override bool MoveNext()
    {
        if (!_reader.MoveNext())
        {
            return false;
        }

        Line = ++_linesRead;
        _plain = _decoded is { HasQuotes: false } || !_reader.Current.Span.Contains('"');
        Count = _plain ? _reader.Current.ColCount : Unquote();
        return true;
    }

    public override void Dispose() => _reader.Dispose();

    private int Unquote()
    {
        _unquoted.Clear();
        _starts.Clear();
        _starts.Add(0);
        for (ReadOnlySpan<char> rest = _reader.Current.Span; ;)
        {
            long opened = _linesRead;
            if (rest.TrimStart(' ') is ['"', .. var inside])
            {
                rest = ReadQuoted(inside);
            }

            int end = rest.IndexOf(separator);
            ReadOnlySpan<char> tail = end < 0 ? rest : rest[..end];
            if (_linesRead > opened && !tail.IsWhiteSpace())
            {
                throw Unclosed(opened);
            }

            _unquoted.AddRange(tail);
            _starts.Add(_unquoted.Count);
            if (end < 0)
            {
                return _starts.Count - 1;
            }

            rest = rest[(end + 1)..];
        }
    }

    // Returns what follows the closing quote, which may be on a later line.
    private ReadOnlySpan<char> ReadQuoted(ReadOnlySpan<char> rest)
    {
        for (long opened = _linesRead; ;)
        {
            int quote = rest.IndexOf('"');
            _unquoted.AddRange(quote < 0 ? rest : rest[..quote]);
            if (quote >= 0 && !rest[(quote + 1)..].StartsWith('"'))
            {
                return rest[(quote + 1)..];
            }

            if (quote < 0 && (_unquoted.Count > Reading.MaxLineLength || !_reader.MoveNext()))
            {
                throw Unclosed(opened);
            }

            _unquoted.Add(quote < 0 ? '\n' : '"');
            _linesRead += quote < 0 ? 1 : 0;
            rest = quote < 0 ? _reader.Current.Span : rest[(quote + 2)..];
        }
    }

    private InputException Unclosed(long line) =>
        InputException.At(path, line, "a cell starts with a quote that is not closed. Close it, or remove it.");
}
