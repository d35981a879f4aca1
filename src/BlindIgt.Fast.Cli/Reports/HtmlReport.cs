using System.Net;

namespace BlindIgt.Fast.Cli;

/// <summary>Lays sections out as one page that has no script and fetches nothing.</summary>
internal static class HtmlReport
{
    private const int MostRows = 2000;

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.6rem; } h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #d5dae1; }
        h1, p, li { overflow-wrap: anywhere; }
        .pair { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: flex-start; }
        .table { max-height: 30rem; max-width: 100%; overflow: auto; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: .15rem .6rem; text-align: left; } .number { text-align: right; white-space: nowrap; }
        th { position: sticky; top: 0; background: #eef1f5; } tbody tr:nth-child(even) { background: #f7f8fa; }
        svg { max-width: 100%; height: auto; } p { color: #4a5565; margin: .5rem 0; }
        .warnings { background: #fff6e0; border-left: 4px solid #d98e04; padding: .7rem 1rem .7rem 2rem; }
        """;

    public static void Write(
        TextWriter page,
        string title,
        IReadOnlyList<Warning> warnings,
        IEnumerable<Section> sections
    )
    {
        page.WriteLine(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta name="format-version" content="{OutputFile.FormatVersion}">
            <title>{Escape(title)}</title>
            <style>{Style}</style>
            </head>
            <body>
            <h1>{Escape(title)}</h1>
            """
        );
        if (warnings.Count > 0)
        {
            page.WriteLine(
                $"<h2>Warnings</h2>\n<ul class=\"warnings\">{string.Concat(warnings.Select(warning => $"<li>{Escape(warning.Text)}</li>"))}</ul>"
            );
        }

        foreach (Section section in sections)
        {
            Write(page, section);
        }

        page.WriteLine("</body>\n</html>");
    }

    private static void Write(TextWriter page, Section section)
    {
        (string[][] rows, IEnumerable<string> notes) = section.Shown(MostRows);
        string Row(string tag, string[] cells) =>
            $"<tr>{string.Concat(cells.Select((cell, i) => $"<{tag}{(i < section.LabelColumns ? "" : " class=\"number\"")}>{Escape(cell)}</{tag}>"))}</tr>\n";
        page.WriteLine($"<h2>{Escape(section.Title)}</h2>\n<div class=\"pair\">");
        if (rows.Length > 0)
        {
            string head = section.Header.Length > 0 ? $"<thead>{Row("th", section.Header)}</thead>" : "";
            page.WriteLine(
                $"<div class=\"table\"><table>{head}<tbody>\n{string.Concat(rows.Select(row => Row("td", row)))}</tbody></table></div>"
            );
        }

        page.WriteLine(
            $"{section.Figure?.Invoke()}</div>{string.Concat(notes.Select(note => $"\n<p>{Escape(note)}</p>"))}"
        );
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(Words.Printable(text));
}
