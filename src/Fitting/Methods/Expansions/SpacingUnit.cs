using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>The <see cref="SumSize.Shares"/> between samples of the sources and of the targets.</summary>
internal sealed record SpacingUnit(
    RadialKernel Kernel, IReadOnlyList<BlockRef<ObservationBlock>> Sources, IReadOnlyList<BlockRef<ObservationBlock>> Targets)
    : WorkUnit<double[]>
{
    public static async Task<double[]> MeasureAsync(
        IPlanContext context, RadialKernel kernel, IReadOnlyList<BlockRef<ObservationBlock>> sources,
        IReadOnlyList<BlockRef<ObservationBlock>> targets) =>
        context.ReadArray(await context.ComputeAsync("survey", "Surveying", new SpacingUnit(kernel, sources, targets)));

    public override Block<double[]> Compute(IUnitContext context)
    {
        double[][] sources = Kernel.Embed(Rows.Sample(context, Sources, SumSize.SampleRows));
        double[][] targets = Kernel.Embed(Rows.Sample(context, Targets, SumSize.SampleRows));
        return Block.Of(SumSize.Measure(sources, targets));
    }
}
