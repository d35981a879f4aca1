using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BlindIgt.Fast.Native;

/// <summary>What a handle stands for.</summary>
internal abstract class Held
{
    private int _isInUse;

    public nuint Handle { get; set; }

    /// <summary>Claims its scratch for this thread, until the result is disposed.</summary>
    public Turn Take()
    {
        if (Interlocked.Exchange(ref _isInUse, 1) != 0)
        {
            throw new CallException(Error.Busy, "Another thread is using this handle. Make one for each thread.");
        }

        return new(this);
    }

    public readonly ref struct Turn(Held held)
    {
        public void Dispose() => Volatile.Write(ref held._isInUse, 0);
    }
}

/// <summary>
/// The live handles. One is a place in a table with a serial number above it, and never an address, so a stale or made-up one is
/// found out without being followed. A call in progress keeps its object alive, even if another thread frees the handle.
/// </summary>
internal static class Handles
{
    private const int PlaceBits = 28;
    private const int FirstCapacity = 64;

    private static readonly Lock _changes = new();
    private static readonly Stack<int> _vacant = new();
    private static Held?[] _table = new Held?[FirstCapacity];
    private static int _used;
    private static nuint _serial;

    public static nuint Add(Held held)
    {
        lock (_changes)
        {
            if (!_vacant.TryPop(out int place))
            {
                place = NewPlace();
            }

            held.Handle = (++_serial << PlaceBits) | (nuint)place;
            Volatile.Write(ref _table[place], held);
            return held.Handle;
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static T Get<T>(nuint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
        where T : Held
    {
        Held?[] table = Volatile.Read(ref _table);
        int place = PlaceOf(handle);
        return place < table.Length && table[place] is T held && held.Handle == handle
            ? held
            : throw Unknown(handle, name);
    }

    public static void Free(nuint handle)
    {
        lock (_changes)
        {
            Get<Held>(handle);
            _vacant.Push(PlaceOf(handle));
            _table[PlaceOf(handle)] = null;
        }
    }

    private static int PlaceOf(nuint handle) => (int)(handle & ((1 << PlaceBits) - 1));

    private static int NewPlace()
    {
        if (_used == 1 << PlaceBits)
        {
            throw new CallException(Error.OutOfMemory, "There are too many handles. Free some.");
        }

        if (_used == _table.Length)
        {
            Volatile.Write(ref _table, [.. _table, .. new Held?[_used]]);
        }

        return _used++;
    }

    private static CallException Unknown(nuint handle, string name) =>
        new(Error.BadHandle, handle == 0 ? $"{name} is null." : $"{name} was freed, or is not a handle of this kind.");
}
