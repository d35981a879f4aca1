using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace BlindIgt.Fast.Cli;

/// <summary>A .xls or .xlsb workbook. Its reader gives a cell that holds an error as an empty one.</summary>
internal sealed class BinaryWorkbook : IWorkbook
{
    private readonly IExcelDataReader _reader;

    public BinaryWorkbook(Stream stream)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        stream.Position = 0;
        _reader = ExcelReaderFactory.CreateReader(stream);
        List<Sheet> sheets = [];
        do
        {
            sheets.Add(new(_reader.Name ?? "", _reader.VisibleState is "hidden" or "veryhidden", sheets.Count));
        } while (_reader.NextResult());

        Sheets = sheets;
    }

    public IReadOnlyList<Sheet> Sheets { get; }

    public IReadOnlyList<MergedRange> MergedRanges(Sheet sheet)
    {
        GoTo(sheet);
        return
        [
            .. (_reader.MergeCells ?? []).Select(range => new MergedRange(
                range.FromRow,
                range.FromColumn,
                range.ToRow,
                range.ToColumn
            )),
        ];
    }

    public IEnumerable<(int Row, List<SheetCell> Cells)> Rows(Sheet sheet)
    {
        GoTo(sheet);
        for (int row = 0; _reader.Read(); row++)
        {
            List<SheetCell> cells =
            [
                .. Enumerable.Range(0, _reader.FieldCount).Select(Read).Where(cell => cell.Text != ""),
            ];
            if (cells.Count > 0)
            {
                yield return (row, cells);
            }
        }
    }

    public void Dispose() => _reader.Dispose();

    private void GoTo(Sheet sheet)
    {
        _reader.Reset();
        for (int i = 0; i < sheet.Index; i++)
        {
            _reader.NextResult();
        }
    }

    private SheetCell Read(int column) =>
        _reader.GetValue(column) switch
        {
            DateTime date => new(column, Workbooks.DateText(date), CellKind.Text),
            var value => new(
                column,
                Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
                value is double or int ? CellKind.Number : CellKind.Text
            ),
        };
}
