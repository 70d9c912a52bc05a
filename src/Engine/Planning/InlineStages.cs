using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>Runs stages inside a unit, one unit after the other, and keeps their blocks to itself.</summary>
internal sealed class InlineStages(IUnitContext context) : IPlanContext, IUnitContext
{
    private readonly MemoryBlockStore _blocks = new(context);
    private int _inputs;

    public CancellationToken Cancellation => context.Cancellation;

    public BlockRef<T> Add<T>(Block<T> block)
    {
        var id = new BlockId("inline-input", _inputs++);
        _blocks.Add(id, block.Bytes);
        return new BlockRef<T>(id);
    }

    public Task RunAsync(Stage stage)
    {
        foreach ((int index, WorkUnit unit) in stage.Units.Index())
        {
            foreach ((int part, byte[] block) in unit.Run(this).Index())
                _blocks.Add(new BlockId(stage.Name, index, part), block);
        }

        return Task.CompletedTask;
    }

    public byte[] Read(BlockId id) => _blocks.Read(id);

    public void Release(string stage) => _blocks.Release(stage);

    public T Cached<T>(string key, Func<T> create)
        where T : class, ICacheable => context.Cached(key, create);
}
