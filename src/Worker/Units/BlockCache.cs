using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;

namespace Starfit.Worker.Units;

/// <summary>The blocks that this node has read or made. Blocks never change, so a copy is never stale.</summary>
internal sealed class BlockCache(Func<Guid, IBlockSource> sourceOf, long budget)
{
    private readonly ObjectCache _cache = new(budget);

    public byte[] Read(Guid job, BlockId id) =>
        _cache.GetOrCreate(job, id.ToString(), () => new Block(sourceOf(job).Read(id))).Content;

    public void Offer(Guid job, BlockId id, byte[] block) => _cache.GetOrCreate(job, id.ToString(), () => new Block(block));

    public void Drop(Guid job, string stage) => _cache.Drop(job, stage + "/");

    public void Drop(Guid job) => _cache.Drop(job);

    private sealed record Block(byte[] Content) : ICacheable
    {
        /// <summary>About what the key and the entry take, which matters for blocks of a few numbers.</summary>
        private const int Overhead = 256;

        public long Bytes => Content.LongLength + Overhead;
    }
}
