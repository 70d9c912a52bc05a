using System.Runtime.InteropServices;

namespace Starfit.Engine.Blocks;

/// <summary>
/// Packs arrays into a block, each as its byte length and its little-endian elements, padded to eight bytes.
/// <see cref="BlockReader"/> gives them back in the same order. Arrays are copied only by <see cref="ToBlock"/>.
/// </summary>
internal sealed class BlockWriter
{
    private readonly List<(int Length, Action<Span<byte>> CopyTo)> _arrays = [];

    /// <summary>A number to put before the arrays, such as a version. The reader must skip it.</summary>
    public long? Tag { get; init; }

    public BlockWriter Add<T>(T[] array)
        where T : unmanaged => Add(array, 0, array.Length);

    public BlockWriter Add<T>(T[] array, int start, int count)
        where T : unmanaged
    {
        int length = MemoryMarshal.AsBytes(array.AsSpan(start, count)).Length;
        _arrays.Add((length, target => MemoryMarshal.AsBytes(array.AsSpan(start, count)).CopyTo(target)));
        return this;
    }

    public BlockWriter AddValue<T>(T value)
        where T : unmanaged => Add([value]);

    public byte[] ToBlock()
    {
        byte[] tag = Tag is { } number ? BitConverter.GetBytes(number) : [];
        byte[] block =
            GC.AllocateUninitializedArray<byte>(tag.Length + _arrays.Sum(array => sizeof(long) + Padded(array.Length)));
        tag.CopyTo(block, 0);
        Span<byte> rest = block.AsSpan(tag.Length);
        foreach ((int length, Action<Span<byte>> copyTo) in _arrays)
        {
            MemoryMarshal.Write(rest, (long)length);
            rest = rest[sizeof(long)..];
            copyTo(rest);
            rest[length..Padded(length)].Clear();
            rest = rest[Padded(length)..];
        }

        return block;
    }

    internal static int Padded(int length) => (length + 7) & ~7;
}

/// <summary>Reads the arrays of a block that <see cref="BlockWriter"/> made, without copying them.</summary>
internal ref struct BlockReader(ReadOnlySpan<byte> block)
{
    private ReadOnlySpan<byte> _rest = block;

    public readonly bool AtEnd => _rest.IsEmpty;

    public ReadOnlySpan<T> Next<T>()
        where T : unmanaged
    {
        int length = checked((int)MemoryMarshal.Read<long>(_rest));
        ReadOnlySpan<T> array = MemoryMarshal.Cast<byte, T>(_rest.Slice(sizeof(long), length));
        _rest = _rest[(sizeof(long) + BlockWriter.Padded(length))..];
        return array;
    }

    public T NextValue<T>()
        where T : unmanaged => Next<T>()[0];
}
