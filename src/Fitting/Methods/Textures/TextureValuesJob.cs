using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Formats.Models;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// A texture at the rows of some blocks: its density at orientations, or with <paramref name="Figure"/> its pole density at
/// directions. The output "values" has one block of doubles for each.
/// </summary>
internal sealed record TextureValuesJob(BlockRef<ModelFile> Model, IReadOnlyList<BlockRef<ObservationBlock>> Targets, Reflection[]? Figure = null) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context) => new([], new Dictionary<string, IReadOnlyList<BlockId>>
    {
        ["values"] =
            await context.RunAsync("values", "Evaluating", Targets.Select(block => new TextureValuesUnit(Model, block, Figure))),
    });
}

internal sealed record TextureValuesUnit(BlockRef<ModelFile> Model, BlockRef<ObservationBlock> Targets, Reflection[]? Figure) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        OrientationDensity density = context.Cached(
            $"model {Model}", () => TextureModel.Read(ModelFile.Read(context.Read(Model), "The model")),
            read => 8L * read.Coefficients.Length);
        Nodes nodes = Rows.Of(context.Read(Targets)).Nodes;
        return [(Figure is null ? density.At(nodes) : density.PoleDensity(Figure, nodes)).ToBlock()];
    }
}
