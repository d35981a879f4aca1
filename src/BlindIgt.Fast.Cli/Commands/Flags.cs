using System.CommandLine;
using System.Globalization;

namespace BlindIgt.Fast.Cli;

internal abstract class Flag(string name)
{
    public string Name => name;

    public bool IsGiven { get; set; }

    /// <summary>Refuses more than one of these.</summary>
    public static void Exclusive(params Flag[] flags)
    {
        if (flags.Where(flag => flag.IsGiven).ToArray() is [var first, var second, ..])
        {
            throw new InputException($"{first.Name} and {second.Name} cannot be used together.");
        }
    }

    /// <summary>Refuses the flags that would do nothing without this one, so that none is silently ignored.</summary>
    public void IsNeededBy(params Flag[] others)
    {
        if (!IsGiven && others.FirstOrDefault(other => other.IsGiven) is Flag needy)
        {
            throw new InputException($"{needy.Name} needs {Name}.");
        }
    }
}

internal sealed class Flag<T>(string name, T initial) : Flag(name)
{
    public T Value { get; set; } = initial;
}

/// <summary>
/// Declares a command's flags, and reads their values. Numbers are parsed here, because the parser's own rules
/// would read 0,5 as 5 and accept NaN.
/// </summary>
internal sealed class Flags(Command command)
{
    private readonly List<Action<ParseResult>> _readers = [];
    private readonly List<Flag<string?>> _inputs = [];
    private readonly List<Flag<string?>> _outputs = [];

    public static double ParseNumber(string name, string text, Func<double, bool> allowed, string expected)
    {
        if (!(NumberText.TryParsePlain(text, out double value) && allowed(value)))
        {
            throw new InputException($"{name} must be {expected}, but is {Words.Quote(text)}.");
        }

        return value;
    }

    public static double ParsePositive(string name, string text) =>
        ParseNumber(
            name,
            text,
            value => value >= 1 / Limits.MaxMagnitude && value <= Limits.MaxMagnitude,
            "a positive number from 1e-150 to 1e150"
        );

    public static long ParseWhole(string name, string text, long least, long most)
    {
        if (
            !(
                decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
                && decimal.IsInteger(value)
                && value >= least
                && value <= most
            )
        )
        {
            throw new InputException(
                $"{name} must be a whole number from {least:N0} to {most:N0}, but is {Words.Quote(text)}."
            );
        }

        return (long)value;
    }

    public void Read(ParseResult given)
    {
        _readers.ForEach(read => read(given));
        if (_inputs.Where(input => input.Value == InputStreams.Standard).ToArray() is [var first, var second, ..])
        {
            throw new InputException($"{first.Name} and {second.Name} cannot both be read from standard input.");
        }

        foreach (Flag<string?> output in _outputs.Where(output => output.IsGiven))
        {
            IEnumerable<Flag<string?>> others = OutputFile.IsStandard(output.Value!)
                ? _outputs
                : _inputs.Concat(_outputs);
            if (
                others.FirstOrDefault(other => other != output && other.IsGiven && Target(other) == Target(output))
                is Flag same
            )
            {
                throw new InputException($"{output.Name} would overwrite the file of {same.Name}, {output.Value}.");
            }
        }
    }

    public Flag<bool> Switch(string name, string help)
    {
        var option = new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero };
        var flag = new Flag<bool>(name, false);
        command.Add(option);
        _readers.Add(given => flag.IsGiven = flag.Value = given.GetValue(option));
        return flag;
    }

    public Flag<string?> Text(string name, string valueName, string help, bool required = false) =>
        One<string?>(name, valueName, help, text => text, required);

    public Flag<string?> Input(string name, string help, bool required = false) =>
        Keep(_inputs, Text(name, "FILE", help, required));

    public Flag<string?> Output(string name, string valueName, string help, bool required = false) =>
        Keep(_outputs, Text(name, valueName, help, required));

    public Flag<double?> Positive(string name, string valueName, string help) =>
        One<double?>(name, valueName, help, text => ParsePositive(name, text));

    public Flag<double?> Number(
        string name,
        string valueName,
        string help,
        Func<double, bool> allowed,
        string expected
    ) => One<double?>(name, valueName, help, text => ParseNumber(name, text, allowed, expected));

    public Flag<long?> Whole(
        string name,
        string valueName,
        string help,
        long least,
        long most,
        bool required = false
    ) => One<long?>(name, valueName, help, text => ParseWhole(name, text, least, most), required);

    public Flag<T?> Choice<T>(string name, string help, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        T? Parse(string text)
        {
            int index = Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
            if (index < 0)
            {
                throw new InputException($"{name} must be one of {Words.List(words)}, but is {Words.Quote(text)}.");
            }

            return choices[index].Value;
        }

        return One(name, string.Join('|', words), help, Parse);
    }

    /// <summary>A flag that may be repeated.</summary>
    public Flag<string[]> Many(string name, string valueName, string help)
    {
        var option = new Option<string[]>(name) { Description = help, HelpName = valueName };
        var flag = new Flag<string[]>(name, []);
        command.Add(option);
        _readers.Add(given => flag.IsGiven = (flag.Value = given.GetValue(option) ?? []).Length > 0);
        return flag;
    }

    /// <summary>The word that follows the command without a flag, or with an array type, the words.</summary>
    public Flag<T?> Operand<T>(string name, string help)
        where T : class
    {
        var argument = new Argument<T>(name)
        {
            Description = help,
            Arity = typeof(T).IsArray ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne,
        };
        var flag = new Flag<T?>(name, null);
        command.Add(argument);
        _readers.Add(given => flag.Value = given.GetRequiredValue(argument));
        return flag;
    }

    private static string Target(Flag<string?> file) =>
        OutputFile.IsStandard(file.Value!) ? InputStreams.Standard : RealPath.Of(Table.SplitSheet(file.Value!).File);

    private static Flag<string?> Keep(List<Flag<string?>> files, Flag<string?> flag)
    {
        files.Add(flag);
        return flag;
    }

    private Flag<T?> One<T>(string name, string valueName, string help, Func<string, T?> parse, bool required = false)
    {
        var option = new Option<string>(name)
        {
            Description = help,
            HelpName = valueName,
            Required = required,
        };
        var flag = new Flag<T?>(name, default);
        command.Add(option);
        _readers.Add(given =>
        {
            if (given.GetValue(option) is string text)
            {
                flag.IsGiven = true;
                if (string.IsNullOrWhiteSpace(text))
                {
                    throw new InputException($"{name} is empty.");
                }

                if (command.Options.Any(other => other.Name == text))
                {
                    throw new InputException($"{name} needs a value, but is followed by the flag {text}.");
                }

                flag.Value = parse(text);
            }
        });
        return flag;
    }
}
