namespace BlindIgt.Fast.Cli;

/// <summary>Lists like money=1,win=0.3, in which a name may itself hold commas or equals signs.</summary>
internal static class NamedValues
{
    public static List<(string Name, double Value)> Parse(string flag, params IEnumerable<string> texts)
    {
        List<(string Name, double Value)> pairs = [];
        foreach (string text in texts)
        {
            string? pending = null;
            foreach (string piece in text.Split(','))
            {
                pending = pending is null ? piece : $"{pending},{piece}";
                if (
                    pending.LastIndexOf('=') is > 0 and int sign
                    && NumberText.TryParsePlain(pending.AsSpan(sign + 1), out double value)
                    && Math.Abs(value) <= Limits.MaxMagnitude
                )
                {
                    string name = pending[..sign].Trim();
                    if (pairs.Exists(pair => pair.Name == name))
                    {
                        throw new InputException($"{flag} gives {Words.Quote(name)} twice.");
                    }

                    pairs.Add((name, value));
                    pending = null;
                }
            }

            if (pending is not null)
            {
                throw new InputException(
                    $"{flag} takes NAME=VALUE, with a decimal point and with commas between the pairs. {Words.Quote(pending)} is not that."
                );
            }
        }

        return pairs;
    }

    public static int Feature(string flag, string name, Labels features)
    {
        int exact = features.IndexOf(name);
        int index = exact != Labels.None ? exact : features.IndexLoosely(name);
        if (index == Labels.None)
        {
            throw new InputException(
                $"{flag} names {Words.Quote(name)}, but the game's features are {Words.Quoted(features, 30)}."
            );
        }

        return index;
    }

    /// <summary>A weight for every feature. None is assumed, except that a single feature's is 1.</summary>
    public static double[] Weights(string flag, IReadOnlyList<(string Name, double Value)> given, Labels features)
    {
        double?[] weights = features.Count == 1 && given.Count == 0 ? [1] : new double?[features.Count];
        foreach ((string name, double value) in given)
        {
            int index = Feature(flag, name, features);
            if (weights[index] is not null)
            {
                throw new InputException($"{flag} gives {Words.Quote(features[index])} twice.");
            }

            weights[index] = value;
        }

        if (weights.Contains(null))
        {
            throw new InputException(
                $"{flag} needs a weight for {Words.Quoted(features.Where((_, k) => weights[k] is null), 30)}. Give 0 to leave a feature out."
            );
        }

        return [.. weights.OfType<double>()];
    }
}
