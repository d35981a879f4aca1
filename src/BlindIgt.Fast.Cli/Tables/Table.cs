using System.Runtime.CompilerServices;

namespace BlindIgt.Fast.Cli;

/// <summary>A table with a header, from delimited text or a workbook, read a line at a time. Every input table goes through here.</summary>
internal sealed class Table : IDisposable
{
    private readonly DecodedText _text;
    private readonly Records _records;
    private readonly Reading _reading;
    private readonly DecimalMarks _marks;
    private readonly string[] _header;
    private readonly long _headerLine;
    private readonly int _key;
    private readonly SortedSet<int> _used = [];
    private readonly SortedSet<int> _numeric = [];
    private bool _warnedOfExtraCells;

    private Table(DecodedText text, string? sheet, string[] required, Reading reading)
    {
        _text = text;
        _reading = reading;
        Path = text.Path;
        char? separator = text.IsWorkbook ? null : Header.Separator(text.Head, required);
        _records = separator is null
            ? new SheetRecords(Path, text.Stream)
            : new CsvRecords(Path, text, separator.Value);
        if (_records is SheetRecords book)
        {
            Header.ChooseSheet(Path, book, sheet, required);
        }

        _header = Header.Read(Path, _records, required);
        _headerLine = Line;
        _key = Find(required[0]);
        _marks = new DecimalMarks(separator, reading.DecimalMark, () => NumbersNearTheTop(separator ?? ','));
    }

    public string Path { get; }

    public IReadOnlyList<string> Columns => _header;

    public long Line => _records.Line;

    public LineCounts Lines { get; } = new();

    /// <summary>A tidied cell of the current line. It is empty for column -1, and where the line stops short.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)column < (uint)_records.Count ? Cell.Tidy(_records[column]) : default;
    }

    /// <summary>Opens a file, or FILE#SHEET, at the first line that names all the <paramref name="required"/> columns.</summary>
    public static Table Open(string path, string[] required, Reading reading) =>
        Open(OpenText(path, reading, out string? sheet), sheet, required, reading);

    public static Table Open(DecodedText text, string? sheet, string[] required, Reading reading)
    {
        try
        {
            return new Table(text, sheet, required, reading);
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    public static DecodedText OpenText(string path, Reading reading, out string? sheet)
    {
        (string file, sheet) = SplitSheet(path);
        return new DecodedText(file, reading);
    }

    public static (string File, string? Sheet) SplitSheet(string path)
    {
        if (path.LastIndexOf('#') is > 0 and int mark && !File.Exists(path) && File.Exists(path[..mark]))
        {
            return (path[..mark], path[(mark + 1)..]);
        }

        return (path, null);
    }

    /// <summary>The index of a column that the caller will read, or -1 if there is none.</summary>
    public int Find(string name, bool numeric = false)
    {
        int[] Where(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, _header.Length).Where(i => matches(_header[i]))];
        int[] found = Where(cell => cell == name) is [_, ..] exact ? exact : Where(cell => Header.Names(cell, name));
        if (found.Length > 1)
        {
            throw InputException.At(
                Path,
                _headerLine,
                $"the header has {Words.Quote(name)} twice, in columns {found[0] + 1} and {found[1] + 1}. Rename one."
            );
        }

        _used.UnionWith(found);
        _numeric.UnionWith(numeric ? found : []);
        return found.FirstOrDefault(-1);
    }

    /// <summary>Moves to the next line of data, past padding, comments and repeats of the header.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        while (_records.MoveNext())
        {
            Lines.Read++;
            ReadOnlySpan<char> key = this[_key];
            if ((_records.Count == _header.Length && !key.IsEmpty && !key.SequenceEqual(_header[_key])) || IsData())
            {
                return true;
            }
        }

        return false;
    }

    public double Number(int column, string advice = "")
    {
        ReadOnlySpan<char> text = this[column];
        char mark = _marks.For(text)
            ?? throw Error(
                column,
                "is ambiguous here: its mark could be a decimal mark or a thousands separator. Say which this file uses, with --decimal point or --decimal comma."
            );
        if (!NumberText.TryParse(text, mark, out double value))
        {
            throw Error(column, "is not a number." + advice);
        }

        if (Math.Abs(value) > Limits.MaxMagnitude)
        {
            throw Error(column, $"is past the limit of {Limits.MaxMagnitude:0e0}.");
        }

        return value;
    }

    public InputException Error(string cause) => InputException.At(Path, Line, cause);

    public InputException Error(int column, string cause) =>
        Error($"{Words.Quote(this[column])} in column {Words.Quote(_header[column])} {cause}");

    public void Dispose()
    {
        _records.Dispose();
        _text.Dispose();
    }

    private bool IsData()
    {
        int filled = _records.Count;
        while (filled > 0 && this[filled - 1].IsEmpty)
        {
            filled--;
        }

        string? reason =
            filled == 0 ? "blank"
            : filled == 1 && (this[0].StartsWith("# ") || (_records.Count == 1 && this[0][0] == '#')) ? "comment"
            : filled > 1
            && this[_key].SequenceEqual(_header[_key])
            && _records.ToArray().Zip(_header).All(pair => pair.First == pair.Second)
                ? "repeating the header"
            : null;
        if (reason is not null)
        {
            Lines.Skip(reason, Line);
        }
        else if (filled > _header.Length)
        {
            AllowExtraCells(filled);
        }

        return reason is null;
    }

    // Separators in unquoted free text are harmless only if they come after every column that is read, and do not split its number.
    private void AllowExtraCells(int filled)
    {
        int after = _used.Max + 1;
        if (
            _used.Count < after
            || after == _header.Length
            || (_numeric.Contains(after - 1) && this[after] is [>= '0' and <= '9', ..])
        )
        {
            throw Error(
                $"this line has {filled} cells, but the header has {_header.Length}. Put quotes around any text or number that has the separator in it."
            );
        }

        if (!_warnedOfExtraCells)
        {
            _warnedOfExtraCells = true;
            _reading.Warnings.Add(
                "extra-cells",
                $"{Path}: some lines, from line {Line} on, have more cells than the header. The extra cells were taken as part of the unused text at the end."
            );
        }
    }

    private List<string> NumbersNearTheTop(char separator)
    {
        List<string> numbers = [];
        using var head = new CsvRecords(Path, new StringReader(_text.Head), separator);
        try
        {
            while (head.MoveNext())
            {
                numbers.AddRange(
                    _numeric
                        .Where(column => head.Line > _headerLine && column < head.Count)
                        .Select(column => Cell.Tidy(head[column]).ToString())
                );
            }
        }
        catch (InputException)
        {
            // The head may end inside a quoted cell.
        }

        return numbers;
    }
}
