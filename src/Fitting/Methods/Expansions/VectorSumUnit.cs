using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>Adds vectors in the order given, as a node of a <see cref="TreeSum"/>.</summary>
internal sealed record VectorSumUnit(IReadOnlyList<BlockRef<double[]>> Terms) : WorkUnit<double[]>
{
    public static VectorSumUnit Of(BlockRef<double[]>[] terms) => new(terms);

    /// <summary>Runs a stage, and reduces its vectors to the few that one unit can <see cref="Add"/>.</summary>
    public static async Task<IReadOnlyList<BlockRef<double[]>>> ReduceAsync(
        IPlanContext context, string name, string title, IEnumerable<WorkUnit<double[]>> units) =>
        await TreeSum.ReduceAsync(context, name, title, await context.ComputeAsync(name, title, units), Of);

    public static double[] Add(IBlockSource source, IReadOnlyList<BlockRef<double[]>> terms)
    {
        double[] sum = source.ReadArray(terms[0]);
        foreach (BlockRef<double[]> term in terms.Skip(1))
            Vectors.Add(sum, source.ReadSpan(term));
        return sum;
    }

    public override Block<double[]> Compute(IUnitContext context) => Block.Of(Add(context, Terms));
}
