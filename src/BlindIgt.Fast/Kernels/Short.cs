namespace BlindIgt.Fast;

/// <summary>Arithmetic on vectors with an entry for each parameter, which are too short to repay a call to TensorPrimitives.</summary>
internal static class Short
{
    [MethodImpl(AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum = double.MultiplyAddEstimate(a[i], b[i], sum);
        }

        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    public static void Copy(ReadOnlySpan<double> source, Span<double> destination) => Scale(1, source, destination);

    [MethodImpl(AggressiveInlining)]
    public static void Scale(double factor, ReadOnlySpan<double> source, Span<double> destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] = factor * source[i];
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void AddScaled(double factor, ReadOnlySpan<double> source, Span<double> destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] = double.MultiplyAddEstimate(factor, source[i], destination[i]);
        }
    }

    /// <summary>The products of matching entries, in a new array.</summary>
    public static double[] Times(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] product = new double[a.Length];
        System.Numerics.Tensors.TensorPrimitives.Multiply(a, b, product);
        return product;
    }

    /// <summary>The quotients of matching entries, in a new array.</summary>
    public static double[] Over(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] quotient = new double[a.Length];
        System.Numerics.Tensors.TensorPrimitives.Divide(a, b, quotient);
        return quotient;
    }
}
