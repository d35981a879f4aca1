namespace BlindIgt.Fast;

/// <summary>Two vectors that stay in registers, such as one player's two later actions in a game of three, for each lane.</summary>
internal readonly unsafe struct Duo<V>(V first, V second)
    where V : unmanaged, IVec<V>
{
    public readonly V First = first;
    public readonly V Second = second;

    public V Sum
    {
        [MethodImpl(AggressiveInlining)]
        get => First + Second;
    }

    public V Size
    {
        [MethodImpl(AggressiveInlining)]
        get => V.Max(V.Abs(First), V.Abs(Second));
    }

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> operator +(Duo<V> a, Duo<V> b) => new(a.First + b.First, a.Second + b.Second);

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> operator -(Duo<V> a, Duo<V> b) => new(a.First - b.First, a.Second - b.Second);

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> operator -(Duo<V> a, V b) => new(a.First - b, a.Second - b);

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> operator *(Duo<V> a, Duo<V> b) => new(a.First * b.First, a.Second * b.Second);

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> operator *(Duo<V> a, V b) => new(a.First * b, a.Second * b);

    [MethodImpl(AggressiveInlining)]
    public static Duo<V> Load(V* source) => new(source[0], source[1]);

    [MethodImpl(AggressiveInlining)]
    public void Store(V* destination)
    {
        destination[0] = First;
        destination[1] = Second;
    }

    [MethodImpl(AggressiveInlining)]
    public V Dot(Duo<V> other) => V.MulAdd(First, other.First, Second * other.Second);

    /// <summary>start + this . other.</summary>
    [MethodImpl(AggressiveInlining)]
    public V Dot(Duo<V> other, V start) => V.MulAdd(First, other.First, V.MulAdd(Second, other.Second, start));

    /// <summary>This, plus a factor times another.</summary>
    [MethodImpl(AggressiveInlining)]
    public Duo<V> AddScaled(V factor, Duo<V> other) =>
        new(V.MulAdd(other.First, factor, First), V.MulAdd(other.Second, factor, Second));

    /// <summary>First times one duo, plus second times another.</summary>
    [MethodImpl(AggressiveInlining)]
    public Duo<V> Mix(Duo<V> a, Duo<V> b) =>
        new(V.MulAdd(First, a.First, Second * b.First), V.MulAdd(First, a.Second, Second * b.Second));

    [MethodImpl(AggressiveInlining)]
    public Duo<V> Exp() => new(VecMath.Exp(First), VecMath.Exp(Second));
}
