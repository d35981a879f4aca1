namespace BlindIgt.Fast.Pieces;

/// <summary>Each piece as a textbook would write it, on plain arrays.</summary>
internal static class Naive
{
    private const double Settled = 1e-10;
    private const double Nudge = 1e-5;

    public static double[] Softmax(double[] logits)
    {
        double largest = logits.Max();
        double[] weights = [.. logits.Select(logit => Math.Exp(logit - largest))];
        double total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }

    public static double[] LogFrequencies(double[] counts)
    {
        double total = counts.Sum();
        return [.. counts.Select(count => Math.Log(count / total))];
    }

    /// <summary>Each action's features averaged over the other player's strategy: the rows' and then the columns'.</summary>
    public static double[][] Means(double[] features, double[] rows, double[] columns)
    {
        int d = features.Length / rows.Length / columns.Length;
        double[][] means = [.. rows.Concat(columns).Select(_ => new double[d])];
        for (int a = 0; a < rows.Length; a++)
        {
            for (int b = 0; b < columns.Length; b++)
            {
                for (int k = 0; k < d; k++)
                {
                    double feature = features[(((a * columns.Length) + b) * d) + k];
                    means[a][k] += columns[b] * feature;
                    means[rows.Length + b][k] += rows[a] * feature;
                }
            }
        }

        return means;
    }

    /// <summary>By modified Gram-Schmidt.</summary>
    public static double[] LeastSquares(double[][] rows, double[] side)
    {
        int d = rows[0].Length;
        double[][] columns = [.. Enumerable.Range(0, d).Select(k => rows.Select(row => row[k]).ToArray()), [.. side]];
        double[,] shares = new double[d, d + 1];
        for (int k = 0; k < d; k++)
        {
            for (int j = k + 1; j <= d; j++)
            {
                shares[k, j] = Dot(columns[k], columns[j]) / Dot(columns[k], columns[k]);
                for (int i = 0; i < side.Length; i++)
                {
                    columns[j][i] -= shares[k, j] * columns[k][i];
                }
            }
        }

        double[] solution = new double[d];
        for (int k = d - 1; k >= 0; k--)
        {
            solution[k] = shares[k, d] - Enumerable.Range(k + 1, d - k - 1).Sum(j => shares[k, j] * solution[j]);
        }

        return solution;
    }

    /// <summary>By damped logit responses, for a mild square game.</summary>
    public static double[] Equilibrium(double[] gains, int actions)
    {
        double[] play = [.. Enumerable.Repeat(1.0 / actions, 2 * actions)];
        for (double change = 1; change > Settled;)
        {
            double[][] means = Means(gains, play[..actions], play[actions..]);
            double[] next =
            [
                .. Softmax([.. means[..actions].Select(mean => mean[0])]),
                .. Softmax([.. means[actions..].Select(mean => -mean[0])]),
            ];
            change = next.Zip(play, (a, b) => Math.Abs(a - b)).Max();
            play = [.. next.Zip(play, (a, b) => (a + b) / 2)];
        }

        return play;
    }

    /// <summary>Theta / tau.</summary>
    public static double[] Nls(double[] features, double[] rowCounts, double[] columnCounts)
    {
        int m = rowCounts.Length;
        double[] logs = [.. LogFrequencies(rowCounts), .. LogFrequencies(columnCounts)];
        double[][] means = Means(features, Softmax(logs[..m]), Softmax(logs[m..]));
        int[] later = [.. Enumerable.Range(0, logs.Length).Where(i => i % m != 0)];
        double[] Row(int i) => [.. means[i].Zip(means[i / m * m], (own, first) => i < m ? own - first : first - own)];
        return LeastSquares([.. later.Select(Row)], [.. later.Select(i => logs[i] - logs[i / m * m])]);
    }

    /// <summary>Theta / tau, by Fisher scoring from NLS with derivatives by differences.</summary>
    public static double[] Mle(double[] features, double[] rowCounts, double[] columnCounts)
    {
        double[] beta = Nls(features, rowCounts, columnCounts);
        double[] shares = [.. rowCounts.Concat(columnCounts).Select(count => count / rowCounts.Sum())];
        double[] Play(double[] at) =>
            Equilibrium([.. features.Chunk(at.Length).Select(cell => Dot(cell, at))], rowCounts.Length);
        for (double change = 1; change > Nudge;)
        {
            double[] play = Play(beta);
            double[][] nudged = [.. beta.Select((_, k) => Play([.. beta.Select((b, j) => j == k ? b + Nudge : b)]))];
            double[][] slopes =
            [
                .. play.Select((p, i) => nudged.Select(other => (other[i] - p) / Nudge / Math.Sqrt(p)).ToArray()),
            ];
            double[] step = LeastSquares(slopes, [.. shares.Zip(play, (seen, p) => (seen - p) / Math.Sqrt(p))]);
            beta = [.. beta.Zip(step, (b, move) => b + move)];
            change = step.Max(Math.Abs);
        }

        return beta;
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
}
