using System.Buffers;

namespace Starfit.Numerics.Common;

/// <summary>
/// Scratch memory with arbitrary contents. Reusing it spares the page faults of fresh memory, which rival the arithmetic.
/// </summary>
internal readonly struct Rented<T>(int length) : IDisposable
    where T : unmanaged
{
    private readonly T[] _array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => _array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(_array);
}
