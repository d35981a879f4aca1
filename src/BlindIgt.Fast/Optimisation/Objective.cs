namespace BlindIgt.Fast;

/// <summary>A smooth function of scaled beta for a <see cref="Climber"/> to maximise.</summary>
internal abstract unsafe class Objective
{
    /// <summary>The size of the function's values, such as the number of plays. Tolerances are shares of it.</summary>
    public abstract double Weight { get; }

    /// <summary>
    /// Returns the value, or minus infinity if it cannot be had. Also writes the gradient, and a positive semidefinite
    /// stand-in for minus the Hessian, in padded rows.
    /// </summary>
    public abstract double Evaluate(double* point, double* gradient, double* curvature);

    /// <summary>Says that the last point evaluated is the one from which the next steps start.</summary>
    public virtual void Accept() { }
}
