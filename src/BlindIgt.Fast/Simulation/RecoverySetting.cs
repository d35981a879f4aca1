namespace BlindIgt.Fast;

/// <summary>
/// One cell of the standard experiment: draw a game, solve it, sample plays, fit them with the true norm of theta, and
/// measure the errors. The defaults are the setting of the paper's Table 1.
/// </summary>
public sealed record RecoverySetting
{
    /// <summary>The metrics that its trials record: the Euclidean error of theta, the absolute error of tau, and the largest error of a known reward.</summary>
    public static IReadOnlyList<string> Metrics { get; } = ["theta_error", "tau_error", "reward_error"];

    /// <summary>The methods to fit with, each a series of the tally, in this order.</summary>
    public IReadOnlyList<Method> Methods { get; init; } = [Method.Nls];

    /// <summary>States of each random game.</summary>
    public int States { get; init; } = 1;

    /// <summary>The row player's actions in each state of a random game.</summary>
    public int Rows { get; init; } = 10;

    /// <summary>The column player's actions in each state of a random game.</summary>
    public int Columns { get; init; } = 10;

    /// <summary>Features of each random game.</summary>
    public int Features { get; init; } = 5;

    /// <summary>The true tau.</summary>
    public double Temperature { get; init; } = 2;

    /// <summary>Plays in each state.</summary>
    public long Samples { get; init; } = 10_000;

    /// <summary>Gamma, below 1. With it, random games are the paper's Markov games, and rewards are recovered too.</summary>
    public double? Discount { get; init; }

    /// <summary>With a discount: estimate the dynamics from the same plays, with this smoothing. Null takes them as known.</summary>
    public Smoothing? EstimatedDynamics { get; init; }

    /// <summary>A game to use in every trial in place of random ones. It needs <see cref="Theta"/>, and takes no discount.</summary>
    public FeatureGame? Game { get; init; }

    /// <summary>The true weights of <see cref="Game"/>.</summary>
    public IReadOnlyList<double>? Theta { get; init; }

    /// <summary>Throws if the setting is out of range, without setting aside any memory for it.</summary>
    public void Validate()
    {
        Guard.InRange(Methods?.Count ?? 0, 1, 1000, "the number of Methods");
        Guard.Positive(Temperature);
        Guard.InRange(Samples, 1, Limits.MaxSamples);
        Guard.That(Discount is null or (>= 0 and < 1), Discount ?? 0, "at least 0 and below 1", nameof(Discount));
        if (
            (EstimatedDynamics is not null && Discount is null)
            || (Game is not null && Discount is not null)
            || (Game is null != Theta is null)
        )
        {
            throw new ArgumentException(
                "EstimatedDynamics needs a Discount; Game and Theta need each other, and take no Discount."
            );
        }

        if (Game is null)
        {
            RandomGame.CheckSize(States, Rows, Columns, Features, Discount is null ? 0 : States);
            return;
        }

        Guard.Length(Theta!.Count, Game.FeatureCount, nameof(Theta));
        Guard.Numbers([.. Theta], nameof(Theta));
        Guard.Positive(VecMath.Norm([.. Theta]), "the length of Theta");
    }

    /// <summary>Makes a trial for one thread. It allocates nothing once made.</summary>
    public Trial CreateTrial()
    {
        Validate();
        return Discount is double discount ? new MarkovRecoveryTrial(this, discount) : new RecoveryTrial(this);
    }

    [MethodImpl(AggressiveInlining)]
    internal void Record(
        Tally tally,
        int series,
        in FitSummary fit,
        ReadOnlySpan<double> theta,
        ReadOnlySpan<double> truth,
        double rewardError = double.NaN
    )
    {
        double squares = 0;
        for (int k = 0; k < truth.Length; k++)
        {
            squares += (theta[k] - truth[k]) * (theta[k] - truth[k]);
        }

        tally.Record(series, fit.Status, Math.Sqrt(squares), Math.Abs(fit.Temperature - Temperature), rewardError);
    }
}
