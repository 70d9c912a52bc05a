using System.Collections.Concurrent;

namespace Starfit.Engine.Blocks;

/// <summary>Keeps new blocks in memory, and reads all others from <paramref name="outer"/>.</summary>
internal sealed class MemoryBlockStore(IBlockSource outer) : IBlockStore
{
    private readonly ConcurrentDictionary<BlockId, byte[]> _blocks = [];

    public void Add(BlockId id, byte[] block) => _blocks[id] = block;

    public byte[] Read(BlockId id) => _blocks.GetValueOrDefault(id) ?? outer.Read(id);

    public void Release(string stage)
    {
        foreach (BlockId id in _blocks.Keys.Where(id => id.Stage == stage))
            _blocks.TryRemove(id, out _);
    }
}
