using System.Globalization;
using System.Text;
using System.Xml;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace BlindIgt.Fast.Cli;

/// <summary>The sheets of an Excel workbook. A number is given with all its digits, whatever its cell's format shows.</summary>
internal sealed class SheetRecords : Records
{
    private readonly string _path;
    private readonly IExcelDataReader _reader;
    private string[] _cells = [];

    public SheetRecords(string path, Stream stream)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        _path = path;
        if (!stream.CanSeek)
        {
            throw new InputException($"{path}: a workbook must be a file, not a pipe.");
        }

        stream.Position = 0;
        _reader = Checked(() => ExcelReaderFactory.CreateReader(stream));
    }

    public string SheetName => _reader.Name ?? "";

    public override ReadOnlySpan<char> this[int index] => _cells[index];

    public override bool MoveNext()
    {
        if (!Checked(_reader.Read))
        {
            return false;
        }

        Line = Line + 1;
        Count = _reader.FieldCount;
        _cells =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(i =>
                    _reader.GetValue(i) switch
                    {
                        DateTime date => date.ToString(
                            date.TimeOfDay == default ? "yyyy-MM-dd" : "s",
                            CultureInfo.InvariantCulture
                        ),
                        var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
                    }
                ),
        ];
        return true;
    }

    public bool NextSheet()
    {
        Line = 0;
        return Checked(_reader.NextResult);
    }

    /// <summary>Goes back to before the first row of a sheet.</summary>
    public void Rewind(string sheet)
    {
        _reader.Reset();
        Line = 0;
        for (bool more = true; more && SheetName != sheet; )
        {
            more = NextSheet();
        }
    }

    public override void Dispose() => _reader.Dispose();

    private T Checked<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception error)
            when (error
                    is ExcelReaderException
                        or InvalidDataException
                        or XmlException
                        or FormatException
                        or NotSupportedException
                        or ArgumentException
                        or NullReferenceException
            )
        {
            throw new InputException(
                $"{_path}: this is not an Excel workbook that can be read ({error.Message}). Save it as .xlsx or as CSV."
            );
        }
    }
}
