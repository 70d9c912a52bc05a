using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>Runs stages under one title, and remembers them, so that all can be released together.</summary>
internal sealed class StageScope(IPlanContext context, string title) : IPlanContext
{
    private readonly List<string> _stages = [];

    public string Title => title;

    public Task RunAsync(Stage stage)
    {
        _stages.Add(stage.Name);
        return context.RunAsync(stage with { Title = title });
    }

    public byte[] Read(BlockId id) => context.Read(id);

    public void Release(string stage)
    {
        _stages.Remove(stage);
        context.Release(stage);
    }

    public void ReleaseAll() => _stages.ToList().ForEach(Release);
}

/// <summary>Runs stages inside a unit, one unit after the other, and keeps their blocks to itself.</summary>
internal sealed class OwnStages(IUnitContext context) : IPlanContext, IUnitContext
{
    private readonly MemoryBlockStore _blocks = new(context);
    private int _inputs;

    public CancellationToken Cancellation => context.Cancellation;

    public BlockId Add(byte[] block)
    {
        var id = new BlockId("own-input", _inputs++);
        _blocks.Add(id, block);
        return id;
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
