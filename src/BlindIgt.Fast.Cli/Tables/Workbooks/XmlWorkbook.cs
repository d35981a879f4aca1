using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace BlindIgt.Fast.Cli;

/// <summary>
/// A .xlsx workbook, transitional or strict. Its XML is streamed here, because the packaged readers either hide errors and formulas
/// with no value, or walk every empty cell of a sheet's stated size, or refuse a package that spreadsheets open.
/// </summary>
internal sealed partial class XmlWorkbook : IWorkbook
{
    private const int MostColumns = 16_384;

    // Days since the epoch that a date can hold.
    private const double LastDay = 2_958_465;
    private const double DaysFrom1900To1904 = 1462;

    private readonly ZipArchive _zip;
    private readonly string[] _sheetParts;
    private readonly string[] _strings;
    private readonly bool[] _isDateStyle;
    private readonly double _epoch;

    private XmlWorkbook(ZipArchive zip, string main)
    {
        _zip = zip;
        XElement book = Load(main);
        (string Id, string Type, string Part)[] links = Links(main);
        string? PartOf(string type) =>
            links.FirstOrDefault(link => link.Type.EndsWith(type, StringComparison.Ordinal)).Part;
        XElement[] sheets = [.. Named(book, "sheet")];
        Sheets =
        [
            .. sheets.Select(
                (sheet, index) =>
                    new Sheet(
                        Attribute(sheet, "name") ?? "",
                        Attribute(sheet, "state") is "hidden" or "veryHidden",
                        index
                    )
            ),
        ];
        _sheetParts = [.. sheets.Select(sheet => links.First(link => link.Id == Attribute(sheet, "id")).Part)];
        _strings = PartOf("/sharedStrings") is string strings ? [.. Stream(strings, "si").Select(TextOf)] : [];
        _isDateStyle = PartOf("/styles") is string styles ? DateStyles(Load(styles)) : [];
        _epoch = Named(book, "workbookPr").Any(options => Attribute(options, "date1904") is "1" or "true")
            ? DaysFrom1900To1904
            : 0;
    }

    public IReadOnlyList<Sheet> Sheets { get; }

    /// <summary>Returns null for a workbook of another kind.</summary>
    public static XmlWorkbook? TryOpen(Stream stream)
    {
        stream.Position = 0;
        if (stream.ReadByte() != 'P')
        {
            return null;
        }

        var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        string? main = zip
            .Entries.Select(entry => entry.FullName)
            .FirstOrDefault(name => name.EndsWith("workbook.xml", StringComparison.OrdinalIgnoreCase));
        return main is null ? null : new(zip, main);
    }

    public IReadOnlyList<MergedRange> MergedRanges(Sheet sheet) =>
        [
            .. from merge in Stream(_sheetParts[sheet.Index], "mergeCell")
            let corners = Attribute(merge, "ref")!.Split(':')
            let first = Place(corners[0])
            let last = Place(corners[^1])
            select new MergedRange(first.Row, first.Column, last.Row, last.Column),
        ];

    public IEnumerable<(int Row, List<SheetCell> Cells)> Rows(Sheet sheet)
    {
        int row = -1;
        foreach (XElement line in Stream(_sheetParts[sheet.Index], "row"))
        {
            row = Attribute(line, "r") is string number ? int.Parse(number, CultureInfo.InvariantCulture) - 1 : row + 1;
            List<SheetCell> cells = [];
            int column = -1;
            foreach (XElement cell in Named(line, "c"))
            {
                column = Attribute(cell, "r") is string address ? Place(address).Column : column + 1;
                cells.Add(Read(cell, column));
            }

            cells.RemoveAll(cell => cell.Text == "");
            if (cells.Count > 0)
            {
                yield return (row, cells);
            }
        }
    }

    public void Dispose() => _zip.Dispose();

    private static IEnumerable<XElement> Named(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    // Phonetic guides are not part of the text, and a control character is written as _x000D_.
    private static string TextOf(XElement item) =>
        Escaped()
            .Replace(
                string.Concat(
                    Named(item, "t").Where(run => run.Parent!.Name.LocalName != "rPh").Select(run => run.Value)
                ),
                match => ((char)Convert.ToInt32(match.Groups[1].Value, 16)).ToString()
            );

    private static (int Row, int Column) Place(string address)
    {
        int digits = address.AsSpan().IndexOfAnyInRange('0', '9');
        int column = address[..digits].Aggregate(0, (sum, letter) => checked((26 * sum) + letter - 'A' + 1)) - 1;
        if (column is < 0 or >= MostColumns)
        {
            throw new FormatException($"there is no cell {address}");
        }

        return (int.Parse(address[digits..], CultureInfo.InvariantCulture) - 1, column);
    }

    private static bool[] DateStyles(XElement styles)
    {
        HashSet<string?> dates = [.. Enumerable.Range(14, 9).Concat([45, 47]).Select(id => $"{id}")];
        dates.UnionWith(
            Named(styles, "numFmt")
                .Where(format => DateLetter().IsMatch(Literal().Replace(Attribute(format, "formatCode") ?? "", "")))
                .Select(format => Attribute(format, "numFmtId"))
        );
        return
        [
            .. Named(styles, "cellXfs")
                .SelectMany(list => list.Elements())
                .Select(style => dates.Contains(Attribute(style, "numFmtId"))),
        ];
    }

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escaped();

    [GeneratedRegex("""  "[^"]*" | \[[^\]]*\] | [\\_*].  """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Literal();

    [GeneratedRegex("[dmyhs]", RegexOptions.IgnoreCase)]
    private static partial Regex DateLetter();

    private SheetCell Read(XElement cell, int column)
    {
        string? type = Attribute(cell, "t");
        string value = Named(cell, "v").FirstOrDefault()?.Value ?? "";
        return type switch
        {
            "inlineStr" => new(column, TextOf(cell), CellKind.Text),
            not "str" when value == "" && Named(cell, "f").Any() => new(
                column,
                "is a formula with no stored value",
                CellKind.Fault
            ),
            _ when value == "" => new(column, "", CellKind.Text),
            "s" => new(column, _strings[int.Parse(value, CultureInfo.InvariantCulture)], CellKind.Text),
            "b" => new(column, value == "0" ? bool.FalseString : bool.TrueString, CellKind.Text),
            "e" when value != "#N/A" => new(column, $"holds the error {value}", CellKind.Fault),
            "e" or "str" or "d" => new(column, value, CellKind.Text),
            _ => ReadNumber(
                double.Parse(value, CultureInfo.InvariantCulture),
                int.Parse(Attribute(cell, "s") ?? "0", CultureInfo.InvariantCulture),
                column
            ),
        };
    }

    private SheetCell ReadNumber(double number, int style, int column)
    {
        bool isDate = _isDateStyle.ElementAtOrDefault(style) && number >= 0 && number + _epoch < LastDay;
        return isDate
            ? new(column, Workbooks.DateText(DateTime.FromOADate(number + _epoch)), CellKind.Text)
            : new(column, number.ToString(CultureInfo.InvariantCulture), CellKind.Number);
    }

    private (string Id, string Type, string Part)[] Links(string part)
    {
        string folder = part[..(part.LastIndexOf('/') + 1)];
        string PartAt(string target) => target.StartsWith('/') ? target[1..] : folder + target;
        return
        [
            .. Named(Load($"{folder}_rels/{part[folder.Length..]}.rels"), "Relationship")
                .Select(link => (Attribute(link, "Id")!, Attribute(link, "Type")!, PartAt(Attribute(link, "Target")!))),
        ];
    }

    private XmlReader Open(string part)
    {
        ZipArchiveEntry entry = _zip.Entries.FirstOrDefault(entry =>
            entry.FullName.Equals(part, StringComparison.OrdinalIgnoreCase)
        ) ?? throw new InvalidDataException($"its part {part} is missing");
        return XmlReader.Create(entry.Open(), new() { CloseInput = true });
    }

    private XElement Load(string part)
    {
        using XmlReader reader = Open(part);
        return XElement.Load(reader);
    }

    // One element is in memory at a time.
    private IEnumerable<XElement> Stream(string part, string name)
    {
        using XmlReader reader = Open(part);
        while (!reader.EOF)
        {
            if (reader.NodeType == XmlNodeType.Element && reader.LocalName == name)
            {
                yield return (XElement)XNode.ReadFrom(reader);
            }
            else
            {
                reader.Read();
            }
        }
    }
}
