using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Starfit.Engine.Blocks;

/// <summary>Works on the elements of bare arrays where they lie in their blocks, which spares copies of large ones.</summary>
internal static class ArrayBlocks
{
    /// <summary>A block of zeros, to be filled through <see cref="Elements"/>.</summary>
    public static Block<T[]> Zeros<T>(int length)
        where T : unmanaged => new(new byte[checked(length * Unsafe.SizeOf<T>())]);

    public static Block<T[]> CopyOf<T>(ReadOnlySpan<T> elements)
        where T : unmanaged => new(MemoryMarshal.AsBytes(elements).ToArray());

    /// <summary>The elements to fill, for the unit that makes the block.</summary>
    public static Span<T> Elements<T>(this Block<T[]> block)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(block.Bytes.AsSpan());

    /// <summary><see cref="IBlockSource.Borrow"/> for an array.</summary>
    public static void BorrowSpan<T>(this IBlockSource source, BlockRef<T[]> block, Action<ReadOnlySpan<T>> use)
        where T : unmanaged => source.Borrow(block.Id, bytes => use(MemoryMarshal.Cast<byte, T>(bytes)));

    public static int TotalLength<T>(this Block<T[]>[] blocks)
        where T : unmanaged
    {
        int length = 0;
        foreach (Block<T[]> block in blocks)
            length = checked(length + block.AsSpan().Length);
        return length;
    }

    /// <summary>Lays the arrays end to end.</summary>
    public static void CopyAllTo<T>(this Block<T[]>[] blocks, Span<T> target)
        where T : unmanaged
    {
        foreach (Block<T[]> block in blocks)
        {
            block.AsSpan().CopyTo(target);
            target = target[block.AsSpan().Length..];
        }
    }
}
