namespace BlindIgt.Fast;

/// <summary>What a model says at one scaled beta: the equilibrium, and the derivatives of its log-probabilities.</summary>
internal sealed class Prediction(Arena arena, Model model)
{
    private readonly int _width = model.Width;

    /// <summary>The point, padded with zeros.</summary>
    public Block Beta { get; } = arena.Take(model.Width);

    public Policies Policies { get; } = model.CreatePolicies(arena);

    /// <summary>A row of the model's width for each slot. What follows the parameters in a row is finite junk.</summary>
    public Block Derivatives { get; } = arena.Take((long)model.Shape.SlotCount * model.Width);

    public ReadOnlySpan<double> DerivativeOf(int slot) => Derivatives.Slice(slot * _width, model.Parameters);
}
