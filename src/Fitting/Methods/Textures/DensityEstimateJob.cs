using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// A kernel density estimate from single orientations: the adjoint transform of each batch, added in a fixed tree, symmetrised
/// and multiplied by the kernel's factors. The output "model" is the bytes of the model file.
/// </summary>
/// <param name="Symmetry">The symmetry.</param>
/// <param name="Blocks">The orientations. Their values, if they have any, are their weights.</param>
/// <param name="Halfwidth">Of the kernel in degrees, or null to choose it.</param>
/// <param name="Inputs">Where the orientations came from.</param>
internal sealed record DensityEstimateJob(
    TextureSymmetry Symmetry, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, double? Halfwidth, string Inputs)
    : JobSpec, IDescribesInputs
{
    public RotationBasis Basis() => OrientationDensity.BasisFor(Halfwidth ?? DensityEstimate.LeastHalfwidth);

    public InputSummary? DescribeInputs() => new(Inputs);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockRef<OrientationMoments>[] partials = await context.ComputeAsync(
            "partial", "Transforming the orientations", Blocks.Select(block => new OrientationMomentsUnit(Basis(), block)));
        BlockRef<OrientationMoments> sum =
            await TreeSum.SumAsync(context, "moments", "Adding coefficients", partials, terms => new OrientationSumUnit(terms));
        context.Release("partial");
        return await TextureReport.RunAsync(context, "Finding the density", new DensityEstimateUnit(this, sum));
    }
}

/// <summary>The adjoint transform of the weights of some orientations, and the sum of those weights' squares.</summary>
internal sealed record OrientationMoments(double[] Coefficients, double SquaredWeights) : ISummable<OrientationMoments>
{
    public static OrientationMoments Decode(BlockReader reader) =>
        new(reader.Next<double>().ToArray(), reader.NextValue<double>());

    public BlockWriter Encode(BlockWriter writer) => writer.Add(Coefficients).AddValue(SquaredWeights);

    public OrientationMoments Plus(OrientationMoments other)
    {
        double[] sum = [.. Coefficients];
        Vectors.Add(sum, other.Coefficients);
        return new OrientationMoments(sum, SquaredWeights + other.SquaredWeights);
    }

    /// <summary>Kish's effective sample size. The first coefficient is the sum of the weights.</summary>
    public double EffectiveCount() => Coefficients[0] * Coefficients[0] / SquaredWeights;
}

internal sealed record OrientationSumUnit(IReadOnlyList<BlockRef<OrientationMoments>> Terms) : SumUnit<OrientationMoments>(Terms);

internal sealed record OrientationMomentsUnit(RotationBasis Basis, BlockRef<ObservationBlock> Orientations)
    : WorkUnit<OrientationMoments>
{
    public override Block<OrientationMoments> Compute(IUnitContext context)
    {
        var rows = Rows.Read(context, Orientations);
        double[] weights = rows.Values ?? [.. Enumerable.Repeat(1.0, rows.Count)];
        using NodeTransform transform = Basis.At(rows.Nodes, OrientationDensity.Tolerance);
        return new OrientationMoments(transform.Adjoint(weights), Vectors.Dot(weights, weights)).ToBlock();
    }
}

/// <summary>Gives the parts of <see cref="TextureReport.Finish"/>.</summary>
internal sealed record DensityEstimateUnit(DensityEstimateJob Job, BlockRef<OrientationMoments> Moments) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        OrientationMoments sums = context.Decode(Moments);
        if (!(sums.SquaredWeights > 0 && double.IsFinite(sums.SquaredWeights)))
        {
            throw new InputException(
                "The weights of the orientations are all zero, or too large to square. Check the column that holds them.");
        }

        int degree = Job.Basis().Degree;
        double count = sums.EffectiveCount();
        double[] moments = OrientationDensity.Symmetrised(Job.Symmetry, degree, sums.Coefficients);
        double halfwidth = Job.Halfwidth ?? DensityEstimate.Halfwidth(Job.Symmetry, degree, moments, count);
        var report = new JsonObject { ["method"] = "orientations", ["inputs"] = Job.Inputs };
        return TextureReport.Finish(OrientationDensity.Of(Job.Symmetry, halfwidth, moments), halfwidth, report, []);
    }
}
