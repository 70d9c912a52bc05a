using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// A kernel density estimate from single orientations: the adjoint transform of each batch, added in order, symmetrised and
/// multiplied by the kernel's factors. The output "model" is the bytes of the model file.
/// </summary>
/// <param name="Symmetry">The symmetry.</param>
/// <param name="Blocks">The orientations. Their values, if they have any, are their weights.</param>
/// <param name="Halfwidth">Of the kernel in degrees, or null to choose it.</param>
/// <param name="Inputs">Where the orientations came from.</param>
internal sealed record DensityEstimateJob(
    TextureSymmetry Symmetry, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, double? Halfwidth, string Inputs) : JobSpec
{
    public RotationBasis Basis() => OrientationDensity.BasisFor(Halfwidth ?? DensityEstimate.LeastHalfwidth);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockId[] partials = await context.RunAsync(
            "partial", "Transforming the orientations", Blocks.Select(block => new OrientationMomentsUnit(Basis(), block)));
        BlockId sum = await context.RunAsync("moments", "Adding coefficients", new AddUnit(partials));
        context.Release("partial");
        return TextureReport.Result(
            context, await context.RunAsync("model", "Finding the density", new DensityEstimateUnit(this, sum)));
    }
}

/// <summary>The adjoint transform of one block's weights, followed by the sum of their squares.</summary>
internal sealed record OrientationMomentsUnit(RotationBasis Basis, BlockRef<ObservationBlock> Block) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var rows = Rows.Of(context.Read(Block));
        double[] weights = rows.Values ?? [.. Enumerable.Repeat(1.0, rows.Count)];
        using NodeTransform transform = Basis.At(rows.Nodes, OrientationDensity.Tolerance);
        return [((double[])[.. transform.Adjoint(weights), Vectors.Dot(weights, weights)]).ToBlock()];
    }
}

/// <summary>Gives the parts of <see cref="TextureReport.Finish"/>.</summary>
internal sealed record DensityEstimateUnit(DensityEstimateJob Job, BlockId Moments) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] sums = context.ReadVector(Moments);
        int degree = Job.Basis().Degree;
        if (!(sums[^1] > 0 && double.IsFinite(sums[^1])))
            throw new InputException(
                "The weights of the orientations are all zero, or too large to square. Check the column that holds them.");
        double[] moments = OrientationDensity.Symmetrised(Job.Symmetry, degree, sums[..^1]);
        double halfwidth = Job.Halfwidth
            ?? DensityEstimate.Halfwidth(Job.Symmetry, degree, moments, sums[0] * sums[0] / sums[^1]);
        var report = new JsonObject { ["method"] = "orientations", ["inputs"] = Job.Inputs };
        return TextureReport.Finish(OrientationDensity.Of(Job.Symmetry, halfwidth, moments), halfwidth, report, []);
    }
}
