using System.Runtime.InteropServices;

namespace Starfit.Engine.Blocks;

/// <summary>The bytes of a block that holds a <typeparamref name="T"/>.</summary>
internal readonly record struct Block<T>(byte[] Bytes)
    where T : allows ref struct;

/// <summary>A type that lays itself out in a block.</summary>
internal interface IBlockContent<T>
    where T : IBlockContent<T>
{
    static abstract T Decode(BlockReader reader);

    BlockWriter Encode(BlockWriter writer);
}

/// <summary>
/// Writes and reads the three usual kinds of block: a bare array, a single value, and an <see cref="IBlockContent{T}"/>.
/// </summary>
internal static class Block
{
    public static Block<T[]> Of<T>(T[] array)
        where T : unmanaged => ArrayBlocks.CopyOf<T>(array);

    public static Block<T> OfValue<T>(T value)
        where T : unmanaged => new(new BlockWriter().AddValue(value).ToBlock());

    public static Block<T> ToBlock<T>(this T content)
        where T : IBlockContent<T> => new(content.Encode(new BlockWriter()).ToBlock());

    /// <summary>Hands a block to a job, through what takes its inputs.</summary>
    public static BlockRef<T> Add<T>(this Func<byte[], BlockId> store, Block<T> block)
        where T : allows ref struct => new(store(block.Bytes));

    /// <summary>The elements are shared, not copied.</summary>
    public static ReadOnlySpan<T> ReadSpan<T>(this IBlockSource source, BlockRef<T[]> block)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(source.Read(block.Id).AsSpan());

    public static ReadOnlySpan<T> AsSpan<T>(this Block<T[]> block)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(block.Bytes.AsSpan());

    public static T[] ReadArray<T>(this IBlockSource source, BlockRef<T[]> block)
        where T : unmanaged => source.ReadSpan(block).ToArray();

    public static T ReadValue<T>(this IBlockSource source, BlockRef<T> block)
        where T : unmanaged => new BlockReader(source.Read(block.Id)).NextValue<T>();

    public static T Decode<T>(this IBlockSource source, BlockRef<T> block)
        where T : IBlockContent<T> => T.Decode(new BlockReader(source.Read(block.Id)));

    /// <summary>The block as it is, for a unit to give again.</summary>
    public static Block<T> Copy<T>(this IBlockSource source, BlockRef<T> block)
        where T : allows ref struct => new(source.Read(block.Id));

    /// <summary>Forgets the type, as a job's outputs do.</summary>
    public static BlockId[] Ids<T>(this IEnumerable<BlockRef<T>> blocks)
        where T : allows ref struct => [.. blocks.Select(block => block.Id)];

    /// <summary>Vouches for the type of blocks that were named outside a plan, such as another job's outputs.</summary>
    public static BlockRef<T>[] As<T>(this IEnumerable<BlockId> blocks)
        where T : allows ref struct => [.. blocks.Select(block => new BlockRef<T>(block))];
}
