namespace BlindIgt.Fast.Cli;

/// <summary>Finds the line that names a table's columns, below any title, and with it the separator or the sheet.</summary>
internal static class Header
{
    private const int MostLinesAbove = 100;

    /// <summary>Whether a header cell has this name, whatever its case and its way of joining words.</summary>
    public static bool Names(string cell, string name) => Key(cell) == Key(name);

    /// <summary>The separator under which a line near the top names the most of these columns.</summary>
    public static char Separator(string head, string[] required)
    {
        string[] lines =
        [
            .. head.Split(['\r', '\n'], MostLinesAbove + 2, StringSplitOptions.RemoveEmptyEntries)
                .Take(MostLinesAbove + 1),
        ];
        (int Named, int Cells) Score(string[] cells) =>
            (Matches([.. cells.Select(cell => Cell.Tidy(cell.Trim().Trim('"')).ToString())], required), cells.Length);
        return ",;\t|".MaxBy(separator => lines.Select(line => Score(line.Split(separator))).DefaultIfEmpty().Max());
    }

    /// <summary>Moves to the header and returns its cells, or says which column is missing from the likeliest line.</summary>
    public static string[] Read(string path, Records records, string[] required)
    {
        (string[] cells, long line) = Likeliest(records, required);
        string[] missing = [.. required.Where(name => !cells.Any(cell => Names(cell, name)))];
        if (missing.Length == 0)
        {
            return cells;
        }

        if (line != 0)
        {
            throw InputException.At(
                path,
                line,
                $"the header has no column {Words.Quoted(missing)}. Its columns are {Words.Quoted(cells, 30)}."
            );
        }

        throw new InputException($"{path}: the file is empty.");
    }

    /// <summary>Goes to the sheet that was asked for, or else to the only one that has these columns.</summary>
    public static void ChooseSheet(string path, SheetRecords book, string? wanted, string[] required)
    {
        List<(string Name, bool Fits)> sheets = [];
        do
        {
            sheets.Add((book.SheetName, Matches(Likeliest(book, required).Cells, required) == required.Length));
        } while (book.NextSheet());

        string[] chosen =
        [
            .. sheets
                .Where(sheet =>
                    wanted is null ? sheet.Fits : sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)
                )
                .Select(sheet => sheet.Name),
        ];
        if (chosen.Length > 1 || (chosen.Length == 0 && wanted is not null))
        {
            throw new InputException(
                $"{path}: choose one of its sheets, {Words.Quoted(sheets.Select(sheet => sheet.Name))}, by writing FILE#SHEET."
            );
        }

        book.Rewind(chosen.FirstOrDefault() ?? sheets[0].Name);
    }

    private static (string[] Cells, long Line) Likeliest(Records records, string[] required)
    {
        (string[] Cells, long Line, int Matches) best = ([], 0, -1);
        for (int seen = 0; best.Matches < required.Length && seen <= MostLinesAbove && records.MoveNext(); )
        {
            string[] cells = records.ToArray();
            if (cells.Any(cell => cell != ""))
            {
                seen++;
                best = Matches(cells, required) > best.Matches ? (cells, records.Line, Matches(cells, required)) : best;
            }
        }

        return (best.Cells, best.Line);
    }

    private static int Matches(string[] cells, string[] required) =>
        required.Count(name => cells.Any(cell => Names(cell, name)));

    private static string Key(string name)
    {
        if (
            string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-'))).ToLowerInvariant() is var key
            && key == "column"
        )
        {
            return "col";
        }

        return key;
    }
}
