using System.Text;

namespace BlindIgt.Fast.Cli;

/// <summary>The tool's files are written whole or not at all, so a kill or a full disk leaves the old one as it was.</summary>
internal static class OutputFile
{
    /// <summary>Of the CSV, JSON and checkpoint files that the tool writes.</summary>
    public const int FormatVersion = 1;

    public static void Write(string path, string text) => Write(path, writer => writer.Write(text));

    public static void Write(string path, Action<TextWriter> write)
    {
        // A device or a pipe cannot be replaced by a rename, and must not be.
        string target = Resolve(path);
        bool direct = IsSpecial(target);
        string draft = direct ? target : target + ".partial";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using (
                var stream = new FileStream(
                    draft,
                    direct ? FileMode.Open : FileMode.Create,
                    FileAccess.Write,
                    FileShare.ReadWrite
                )
            )
            {
                using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true)
                {
                    NewLine = "\n",
                };
                write(writer);
                writer.Flush();
                stream.Flush(flushToDisk: !direct);
            }

            if (!direct)
            {
                File.Move(draft, target, overwrite: true);
            }
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or ArgumentOutOfRangeException { ParamName: "value" }
            )
        {
            throw new InputException(
                $"{path} could not be written: {error.Message.TrimEnd('.')}. What was saved before is intact, so the same command can be run again."
            );
        }
        finally
        {
            if (!direct && File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>The full path of the file that a write would replace, through any links.</summary>
    public static string Resolve(string path)
    {
        if (Path.GetFullPath(path) is var full && !IsSpecial(full) && File.Exists(full))
        {
            return File.ResolveLinkTarget(full, returnFinalTarget: true)?.FullName ?? full;
        }

        return full;
    }

    private static bool IsSpecial(string path) => Path.GetDirectoryName(path) is "/dev" or "/dev/fd" or "/proc/self/fd";
}
