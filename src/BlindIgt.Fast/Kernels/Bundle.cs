namespace BlindIgt.Fast;

/// <summary>Up to five sums that stay in registers, so that a short loop does several products for each pass of its counter.</summary>
internal unsafe struct Bundle<V, B>
    where V : unmanaged, IVec<V>
    where B : IBand
{
    private V _0;
    private V _1;
    private V _2;
    private V _3;
    private V _4;

    [MethodImpl(AggressiveInlining)]
    public Bundle(V* source, nint stride)
    {
        _0 = source[0];
        _1 = B.Size > 1 ? source[stride] : default;
        _2 = B.Size > 2 ? source[2 * stride] : default;
        _3 = B.Size > 3 ? source[3 * stride] : default;
        _4 = B.Size > 4 ? source[4 * stride] : default;
    }

    /// <summary>Adds the sum over j of terms[i * stride + j * termStride] factors[j * factorStride] to sum i.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(
        V* terms,
        nint stride,
        nint termStride,
        V* factors,
        nint factorStride,
        nint count,
        bool negate = false
    )
    {
        for (; count > 0; count--, terms += termStride, factors += factorStride)
        {
            V factor = negate ? 0.0 - *factors : *factors;
            _0 = V.MulAdd(terms[0], factor, _0);
            _1 = B.Size > 1 ? V.MulAdd(terms[stride], factor, _1) : default;
            _2 = B.Size > 2 ? V.MulAdd(terms[2 * stride], factor, _2) : default;
            _3 = B.Size > 3 ? V.MulAdd(terms[3 * stride], factor, _3) : default;
            _4 = B.Size > 4 ? V.MulAdd(terms[4 * stride], factor, _4) : default;
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Scale(V factor)
    {
        _0 *= factor;
        _1 *= factor;
        _2 *= factor;
        _3 *= factor;
        _4 *= factor;
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(V* destination, nint stride)
    {
        destination[0] = _0;
        if (B.Size > 1)
        {
            destination[stride] = _1;
        }

        if (B.Size > 2)
        {
            destination[2 * stride] = _2;
        }

        if (B.Size > 3)
        {
            destination[3 * stride] = _3;
        }

        if (B.Size > 4)
        {
            destination[4 * stride] = _4;
        }
    }
}
