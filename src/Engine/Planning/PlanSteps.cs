using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

internal static class PlanSteps
{
    /// <summary>Runs a stage, and returns the block of each unit.</summary>
    public static async Task<BlockRef<T>[]> ComputeAsync<T>(
        this IPlanContext context, string name, string title, IEnumerable<WorkUnit<T>> units)
        where T : allows ref struct =>
        Array.ConvertAll(await context.RunUnitsAsync(name, title, units), unit => unit.Get(new Part<T>(0)));

    /// <summary>Runs a stage of one unit, and returns its block.</summary>
    public static async Task<BlockRef<T>> ComputeAsync<T>(this IPlanContext context, string name, string title, WorkUnit<T> unit)
        where T : allows ref struct => (await context.ComputeAsync(name, title, [unit]))[0];

    /// <summary>Runs a stage whose units give several blocks each.</summary>
    public static async Task<UnitRef[]> RunUnitsAsync(
        this IPlanContext context, string name, string title, IEnumerable<WorkUnit> units)
    {
        var stage = new Stage(name, title, [.. units]);
        await context.RunAsync(stage);
        return [.. Enumerable.Range(0, stage.Units.Count).Select(unit => new UnitRef(name, unit))];
    }

    public static async Task<UnitRef> RunUnitAsync(this IPlanContext context, string name, string title, WorkUnit unit) =>
        (await context.RunUnitsAsync(name, title, [unit]))[0];
}
