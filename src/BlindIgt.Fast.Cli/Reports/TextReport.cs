using System.Globalization;

namespace BlindIgt.Fast.Cli;

/// <summary>Lays sections out as plain text in aligned columns.</summary>
internal static class TextReport
{
    private const int MostRows = 400;
    private const int NoteWidth = 100;

    public static void Write(TextWriter writer, params IEnumerable<Section> sections)
    {
        foreach ((int index, Section section) in sections.Index())
        {
            (string[][] rows, IEnumerable<string> notes) = section.Shown(MostRows);
            writer.Write(index > 0 ? "\n" : "");
            writer.WriteLine(Words.Printable(section.Title));
            string[][] lines =
            [
                .. rows.Prepend(section.Header)
                    .Where(row => row.Length > 0)
                    .Select(row => row.Select(Words.Printable).ToArray()),
            ];
            int[] widths =
            [
                .. Enumerable
                    .Range(0, lines.FirstOrDefault([]).Length)
                    .Select(column => lines.Max(line => Width(line[column]))),
            ];
            foreach (string[] line in lines)
            {
                string Padded(string cell, int column)
                {
                    if (column < section.LabelColumns)
                    {
                        return cell + new string(' ', widths[column] - Width(cell));
                    }

                    return new string(' ', widths[column] - Width(cell)) + cell;
                }
                writer.WriteLine(("  " + string.Join("  ", line.Select(Padded))).TrimEnd());
            }

            foreach (string line in notes.Select(Words.Printable).SelectMany(Wrapped))
            {
                writer.WriteLine(line);
            }
        }
    }

    private static int Width(string cell) => new StringInfo(cell).LengthInTextElements;

    private static IEnumerable<string> Wrapped(string note)
    {
        string line = " ";
        foreach (string word in note.Split(' '))
        {
            if (line.Length > 1 && line.Length + word.Length >= NoteWidth)
            {
                yield return line;
                line = " ";
            }

            line += " " + word;
        }

        yield return line;
    }
}
