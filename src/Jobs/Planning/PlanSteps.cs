namespace Starfit.Jobs.Planning;

internal static class PlanSteps
{
    /// <summary>Runs a stage, and returns the first block of each unit.</summary>
    public static async Task<BlockId[]> RunAsync(
        this IPlanContext context, string name, string title, IEnumerable<WorkUnit> units)
    {
        var stage = new Stage(name, title, [.. units]);
        await context.RunAsync(stage);
        var results = new BlockId[stage.Units.Count];
        for (int unit = 0; unit < results.Length; unit++)
            results[unit] = new BlockId(name, unit);
        return results;
    }

    /// <summary>Runs a stage of one unit, and returns its first block.</summary>
    public static async Task<BlockId> RunAsync(this IPlanContext context, string name, string title, WorkUnit unit) =>
        (await context.RunAsync(name, title, [unit]))[0];
}
