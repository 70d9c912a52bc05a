using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// Lists the values of small blocks in one. A plan reads the list, and so stays free to release the stage they came from.
/// </summary>
/// <remarks>A unit travels by the name of its type, so each kind of value needs a subclass.</remarks>
internal abstract record GatherUnit<T>(IReadOnlyList<BlockRef<T>> Values) : WorkUnit<T[]>
    where T : unmanaged
{
    public override Block<T[]> Compute(IUnitContext context) => Block.Of([.. Values.Select(value => context.ReadValue(value))]);
}
