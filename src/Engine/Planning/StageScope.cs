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
