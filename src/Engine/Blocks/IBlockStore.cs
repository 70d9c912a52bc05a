namespace Starfit.Engine.Blocks;

/// <summary>Gives the blocks of one job.</summary>
internal interface IBlockSource
{
    /// <summary>The array is shared: never change it.</summary>
    /// <exception cref="MissingBlockException">The block was never made, or is released.</exception>
    byte[] Read(BlockId id);

    /// <summary>Shows a block for the length of a call, which spares fresh memory where many are read in turn.</summary>
    void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use) => use(Read(id));
}

/// <summary>Where the blocks of one job lie. Threads may share it.</summary>
internal interface IBlockStore : IBlockSource
{
    /// <summary>The caller never changes the array again, and uses no id twice.</summary>
    void Add(BlockId id, byte[] block);

    /// <summary>Frees all blocks of a stage.</summary>
    void Release(string stage);
}
