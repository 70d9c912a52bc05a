using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// Joins small blocks end to end. A plan reads the copy, and so stays free to release the stage they came from.
/// </summary>
internal sealed record GatherUnit(IReadOnlyList<BlockId> Blocks) : WorkUnit
{
    /// <summary>Gathers blocks that each hold one value from <see cref="BlockWriter.AddValue"/>, and reads the values.</summary>
    public static async Task<T[]> ValuesAsync<T>(IPlanContext context, string stage, string title, IReadOnlyList<BlockId> blocks)
        where T : unmanaged
    {
        BlockId gathered = await context.RunAsync(stage, title, new GatherUnit(blocks));
        var reader = new BlockReader(context.Read(gathered));
        var values = new T[blocks.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = reader.NextValue<T>();
        return values;
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => [[.. Blocks.SelectMany(context.Read)]];
}
