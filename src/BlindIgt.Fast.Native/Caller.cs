using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BlindIgt.Fast.Native;

/// <summary>Checks the caller's pointers before they are followed.</summary>
internal static unsafe class Caller
{
    [MethodImpl(AggressiveInlining)]
    public static Span<T> Array<T>(T* values, nuint length, [CallerArgumentExpression(nameof(values))] string name = "")
        where T : unmanaged
    {
        if ((values is null && length > 0) || length > int.MaxValue)
        {
            throw Refusal(values is null, name);
        }

        return new(values, (int)length);
    }

    /// <summary>An array that must have a given length.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Span<T> Array<T>(
        T* values,
        nuint length,
        long expected,
        [CallerArgumentExpression(nameof(values))] string name = ""
    )
        where T : unmanaged
    {
        Span<T> span = Array(values, length, name);
        Guard.Length(span.Length, expected, name);
        return span;
    }

    [MethodImpl(AggressiveInlining)]
    public static ref T One<T>(T* value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : unmanaged => ref Array(value, 1, name)[0];

    /// <summary>Where a new handle goes. It is null until the call succeeds.</summary>
    public static ref nuint NewHandle(nuint* handle, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        ref nuint place = ref One(handle, name);
        place = 0;
        return ref place;
    }

    private static ArgumentException Refusal(bool isNull, string name) =>
        new(isNull ? $"{name} is null." : $"The length of {name} is past the limit of {int.MaxValue}.");
}
