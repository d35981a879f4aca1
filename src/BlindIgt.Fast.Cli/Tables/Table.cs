using System.Runtime.CompilerServices;

namespace BlindIgt.Fast.Cli;

/// <summary>A table with a header, from delimited text or a workbook, read a line at a time. Every input table goes through here.</summary>
internal sealed class Table : IDisposable
{
    private readonly DecodedText _text;
    private readonly IWorkbook? _book;
    private readonly Records _records;
    private readonly Reading _reading;
    private readonly Layout _layout;
    private readonly DecimalMarks _marks;
    private readonly string[] _header;
    private readonly Recoding?[] _recodings;
    private readonly long _headerLine;
    private readonly int _key;
    private readonly SortedSet<int> _used = [];
    private readonly SortedSet<int> _numeric = [];
    private readonly bool _checksEveryLine;
    private bool _warnedOfExtraCells;

    private Table(DecodedText text, string? sheetName, HeaderRule rule, Reading reading)
    {
        _text = text;
        _reading = reading;
        Path = text.Path;
        char? separator = text.IsWorkbook ? null : Header.Separator(text.Head, rule.Required);
        _book = text.IsWorkbook ? Workbooks.Open(Path, text.WorkbookBytes()) : null;
        Sheet = _book is null ? null : Header.ChooseSheet(Path, _book, sheetName, rule);
        Records Open(TextReader source) =>
            _book is null ? new CsvRecords(Path, source, separator!.Value) : new SheetRecords(Path, _book, Sheet!);

        List<TopRow> top = Header.Top(Open(new StringReader(text.Head)));
        string place = _book?.Sheets.Count > 1 ? $"{Path}, sheet {Words.Quote(Sheet!.Name)}" : Path;
        TopRow header = Header.Find(top, rule) ?? throw Header.NotFound(place, top, rule.Required);
        _layout = new Layout(header, [.. top.Where(row => row.Line > header.Line)]);
        _records = Open(text);
        while (_records.MoveNext() && Line < header.Line)
        {
            // Titles come before the header.
        }

        _records.IsBelowHeader = true;
        _header = _layout.HasRowNames ? ["", .. _records.ToArray()] : _records.ToArray();
        _headerLine = Line;
        _recodings = new Recoding?[_header.Length];
        _key = Math.Max(
            0,
            rule.Required.Select(name => Locate(name).FirstOrDefault(-1)).FirstOrDefault(column => column >= 0)
        );
        _marks = new DecimalMarks(separator, reading.DecimalMark, () => _layout.Texts(_numeric));
        _checksEveryLine = _book is not null || _layout.IsInterleaved;
        NoteChoices();
    }

    public string Path { get; }

    /// <summary>The sheet that is being read, if this is a workbook.</summary>
    public Sheet? Sheet { get; }

    public IReadOnlyList<string> Columns => _header;

    public long Line => _records.Line;

    public LineCounts Lines { get; } = new();

    /// <summary>A tidied and recoded cell of the current line. It is empty for column -1, and where the line stops short.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            (uint)column < (uint)_recodings.Length && _recodings[column] is Recoding recoding
                ? recoding.Apply(Raw(column))
                : Raw(column);
    }

    /// <summary>Opens a file, or FILE#SHEET, at its header.</summary>
    public static Table Open(string path, HeaderRule rule, Reading reading) =>
        Open(OpenText(path, reading, out string? sheet), sheet, rule, reading);

    public static Table Open(DecodedText text, string? sheet, HeaderRule rule, Reading reading)
    {
        try
        {
            return new Table(text, sheet, rule, reading);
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
        int[] found = Locate(name);
        if (found.Length > 1)
        {
            throw InputException.At(
                Path,
                _headerLine,
                $"the header has {Words.Quote(name)} twice, in columns {found[0] + 1} and {found[1] + 1}. Rename one."
            );
        }

        Array.ForEach(found, column => Use(column, numeric));
        return found.FirstOrDefault(-1);
    }

    /// <summary>Says that the caller will read this column.</summary>
    public void Use(int column, bool numeric)
    {
        _used.Add(column);
        if (numeric)
        {
            _numeric.Add(column);
        }
    }

    public bool Has(string name) => Locate(name).Length > 0;

    /// <summary>Relabels a column's cells from here on.</summary>
    public void Recode(Recoding recoding) => _recodings[Find(recoding.Column)] = recoding;

    /// <summary>Moves to the next line of data, past padding, comments and repeats of the header.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        while (_records.MoveNext())
        {
            Lines.Read++;
            ReadOnlySpan<char> key = Raw(_key);
            bool isPlain = _records.Count == _header.Length && !key.IsEmpty && !key.SequenceEqual(_header[_key]);
            if ((isPlain && !_checksEveryLine && !(_text.HasHashes && Raw(0).StartsWith('#'))) || IsData())
            {
                return true;
            }
        }

        return false;
    }

    public double Number(int column, string advice = "", bool isCount = false)
    {
        ReadOnlySpan<char> text = this[column];
        if (isCount && _records.IsCopy(column))
        {
            throw Error(
                $"cell {Workbooks.Address(Line, column)} is merged with another, so its count could be for each line or for all. Unmerge it."
            );
        }

        bool wentByFormat = _marks.WentByFormat;
        char mark = (_records.KindOf(column) == CellKind.Number ? '.' : _marks.For(text, isCount))
            ?? throw Error(
                column,
                "is ambiguous here: its mark could be a decimal mark or a thousands separator. "
                    + "Say which this file uses, with --decimal point or --decimal comma."
            );
        if (_marks.WentByFormat != wentByFormat)
        {
            _reading.Warnings.Add(
                "decimal-mark-assumed",
                $"{Path}: every number has a point and three digits, and the point was read as the decimal mark. Give --decimal to say so, or otherwise."
            );
        }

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
        _book?.Dispose();
        _text.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> Raw(int column) =>
        (uint)column < (uint)_records.Count ? Cell.Tidy(_records[column]) : default;

    // An exact name comes before one in another case.
    private int[] Locate(string name)
    {
        int[] Where(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, _header.Length).Where(i => matches(_header[i]))];
        return Where(cell => cell == name) is [_, ..] exact ? exact : Where(cell => Header.Names(cell, name));
    }

    private void NoteChoices()
    {
        string file = System.IO.Path.GetFileName(Path);
        if (Sheet is not null)
        {
            _reading.Notes.Add($"{(Sheet.IsHidden ? "hidden " : "")}sheet {Words.Quote(Sheet.Name)} of {file}");
        }

        if (Sheet is { IsHidden: true })
        {
            _reading.Warnings.Add(
                "hidden-sheet",
                $"{Path}: the sheet that was read, {Words.Quote(Sheet.Name)}, is hidden. To read another, write FILE#SHEET."
            );
        }

        if (_layout.HasRowNames)
        {
            _reading.Notes.Add($"the first cell of each line of {file} as its row name");
        }

        if (_layout.IsInterleaved)
        {
            _reading.Notes.Add($"z-Tree's table {Words.Quote(_header[Layout.TableColumn])} of {file}");
        }
    }

    private bool IsData()
    {
        int filled = _records.Count;
        while (filled > 0 && Raw(filled - 1).IsEmpty)
        {
            filled--;
        }

        if (WhyNotData(filled) is string reason)
        {
            Lines.Skip(reason, Line, isExpected: filled == 0 || _layout.IsInterleaved);
            return false;
        }

        if (filled > _header.Length && _book is null && !_layout.IsInterleaved)
        {
            AllowExtraCells(filled);
        }

        foreach (int column in _book is null ? [] : _used)
        {
            if (_records.KindOf(column) == CellKind.Fault)
            {
                throw Error(
                    $"cell {Workbooks.Address(Line, column)} {_records[column]}. Mend it, and save the workbook from a spreadsheet program."
                );
            }
        }

        return true;
    }

    private string? WhyNotData(int filled)
    {
        if (filled == 0)
        {
            return "blank";
        }

        if (IsComment(filled))
        {
            return "comment";
        }

        if (_layout.IsInterleaved)
        {
            return WhyNotOfThisTable();
        }

        bool isHeader =
            filled > 1
            && Raw(_key).SequenceEqual(_header[_key])
            && _records.ToArray().Zip(_header).All(pair => pair.First == pair.Second);
        return isHeader ? "repeating the header" : null;
    }

    // With no space after it, # may start a label, so it marks a comment only where it could not be one.
    private bool IsComment(int filled)
    {
        if (
            !Raw(0).StartsWith('#')
            || _records.KindOf(0) == CellKind.Fault
            || Cell.IsMissing(Raw(0))
            || Cell.IsError(Raw(0))
        )
        {
            return false;
        }

        bool isWholeLine = _records.Count == _header.Length && filled > 1;
        if (isWholeLine && _layout.StartsLinesWithHash)
        {
            return false;
        }

        return Raw(0).StartsWith("# ") || _records.Count == 1 || !_used.Contains(0);
    }

    private string? WhyNotOfThisTable()
    {
        if (!Raw(Layout.TableColumn).SequenceEqual(_header[Layout.TableColumn]))
        {
            return "of other tables";
        }

        if (!Raw(Layout.TableColumn + 1).SequenceEqual(_header[Layout.TableColumn + 1]))
        {
            return null;
        }

        if (
            _used.FirstOrDefault(
                column => column > Layout.TableColumn && !Raw(column).SequenceEqual(_header[column]),
                -1
            )
            is >= 0
                and int moved
        )
        {
            throw Error(
                $"this table's header changes, and column {Words.Quote(_header[moved])} is no longer where it was. Save each treatment in a file of its own."
            );
        }

        return "repeating the header";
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
}
