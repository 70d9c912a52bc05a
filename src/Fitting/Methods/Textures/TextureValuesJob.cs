using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Models;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// A texture at the rows of some blocks: its density at orientations, or with <paramref name="Figure"/> its pole density at
/// directions. The output "values" has one block of doubles for each.
/// </summary>
internal sealed record TextureValuesJob(
    BlockRef<ModelFile> Model, IReadOnlyList<BlockRef<ObservationBlock>> Targets, Reflection[]? Figure = null) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        IEnumerable<TextureValuesUnit> units = Targets.Select(block => new TextureValuesUnit(Model, block, Figure));
        BlockRef<double[]>[] values = await context.ComputeAsync("values", "Evaluating", units);
        return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>> { ["values"] = values.Ids() });
    }
}

internal sealed record TextureValuesUnit(BlockRef<ModelFile> Model, BlockRef<ObservationBlock> Targets, Reflection[]? Figure)
    : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context)
    {
        OrientationDensity density = context.Cached(
            $"model {Model}", () => TextureModel.Read(ModelFile.Read(context.Read(Model), "The model")),
            read => 8L * read.Coefficients.Length);
        Nodes nodes = context.Open(Targets).ToNodes();
        return Block.Of(Figure is null ? density.At(nodes) : density.PoleDensity(Figure, nodes));
    }
}
