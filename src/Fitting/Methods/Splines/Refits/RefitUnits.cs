using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>The rows of a block that a sample of this share, or of any smaller, can draw.</summary>
internal sealed record ThinUnit(BlockRef<ObservationBlock> Rows, double Share) : WorkUnit<ObservationBlock>
{
    public override Block<ObservationBlock> Compute(IUnitContext context)
    {
        ObservationBlock block = context.Open(Rows);
        return block.Pick(SiteSample.Candidates(block.Longitudes, block.Latitudes, Share)).ToBlock();
    }
}

/// <summary>Whether this job's mesh is the given one.</summary>
internal sealed record SameMeshUnit(BlockRef<MeshContent> Other) : WorkUnit<bool>
{
    public override Block<bool> Compute(IUnitContext context) =>
        Block.OfValue(context.Copy(Other).Bytes.AsSpan().SequenceEqual(context.Copy(MeshUnit.Blocks.Mesh).Bytes));
}

/// <summary>The coarse level, with the footprint standing for the data, since a refit may have no sample.</summary>
internal sealed record FootprintCoarseUnit(Tiling Tiling) : WorkUnit<CoarseContent>
{
    public override int? Affinity() => 0;

    public override Block<CoarseContent> Compute(IUnitContext context)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        SiteBin[] bins = TileSumsUnit.ReadFootprint(context, Tiling);
        Vec3[] places = Footprint.Places(mesh, bins);
        Site[] sites = [.. places.Zip(bins, (place, bin) => new Site(place, 0, Tiling.MeanWeight * bin.Weight))];
        return new CoarseContent(CoarseMoments.Of(mesh, sites)).ToBlock();
    }
}
