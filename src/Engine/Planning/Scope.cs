using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// Runs one job's plan as a part of another's. Its stages and cached objects go by names under <c>name/</c>, so one job can
/// run the same plan many times. Inputs keep their ids; any other block goes in through <see cref="Import"/>.
/// </summary>
internal sealed class Scope(IPlanContext outer, string name, string title) : IPlanContext
{
    private const string Outside = "../";

    private readonly List<string> _releasable = [];

    /// <summary>The name by which a plan in any scope knows a block of the plan around it.</summary>
    public static BlockRef<T> Import<T>(BlockRef<T> block)
        where T : allows ref struct =>
        block.Id.Stage == BlockId.InputStage ? block : new(block.Id with { Stage = Outside + block.Id.Stage });

    /// <summary>The id by which the plan around a scope knows one of the scope's blocks.</summary>
    public static BlockId Export(string scope, BlockId id) => id.Stage == BlockId.InputStage ? id : id with
    {
        Stage = id.Stage.StartsWith(Outside, StringComparison.Ordinal) ? id.Stage[Outside.Length..] : Within(scope, id.Stage),
    };

    public static string Within(string scope, string name) => $"{scope}/{name}";

    /// <summary>
    /// Runs a job, and returns its outputs by their outer ids. Then it frees the cached objects, and every stage that neither
    /// holds an output nor would be read by a resumed plan.
    /// </summary>
    public async Task<JobResult> RunAsync(JobSpec job)
    {
        JobResult result = await job.RunAsync(this);
        HashSet<string> outputStages = [.. result.Outputs.Values.SelectMany(blocks => blocks).Select(block => block.Stage)];
        foreach (string stage in _releasable.Where(stage => !outputStages.Contains(stage)).ToList())
            Release(stage);
        outer.Release(name);
        return result with
        {
            Outputs = result.Outputs.ToDictionary(
                output => output.Key, IReadOnlyList<BlockId> (output) => [.. output.Value.Select(id => Export(name, id))]),
        };
    }

    /// <summary>Frees the outputs too, but for those that the plan itself has read.</summary>
    public void ReleaseOutputs() => _releasable.ToList().ForEach(Release);

    public Task RunAsync(Stage stage)
    {
        _releasable.Add(stage.Name);
        return outer.RunAsync(new Stage(
            Within(name, stage.Name), $"{title}{stage.Title}", [.. stage.Units.Select(unit => new ScopedUnit(name, unit))]));
    }

    public byte[] Read(BlockId id)
    {
        _releasable.Remove(id.Stage);
        return outer.Read(Export(name, id));
    }

    public void Release(string stage)
    {
        _releasable.Remove(stage);
        outer.Release(Within(name, stage));
    }
}
