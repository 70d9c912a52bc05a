using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Meshing;

/// <summary>One block's part of the <see cref="SiteSample"/>.</summary>
internal sealed record SampleUnit(BlockRef<ObservationBlock> Rows, double Offset, double Share) : WorkUnit<Site[]>
{
    public static readonly Part<Site[]> Sites = new(0);

    public override Block<Site[]> Compute(IUnitContext context)
    {
        Site[] sites = [];
        context.Borrow(Rows.Id, bytes =>
        {
            var block = new ObservationBlock(bytes);
            sites = SiteSample.Draw(block.Longitudes, block.Latitudes, block.Values, block.Weights, Offset, Share);
        });
        return Block.Of(sites);
    }
}

/// <summary>The results of the stage of <see cref="SampleUnit"/>s.</summary>
internal sealed record SampleBlocks(int Count)
{
    public const string Stage = "sample";

    /// <summary>All the sites drawn, along the space-filling curve.</summary>
    public Site[] Load(IUnitContext context) => context.Cached(Stage, () => Merge(context), sites => 40L * sites.Length);

    /// <summary>The tree of a rule. It is shared, so it must not be deepened.</summary>
    public DensityTree Tree(IUnitContext context, MeshRule rule) =>
        Tree(context, rule, () => DensityTree.Grow(Load(context), rule));

    /// <summary>Keeps a tree that was grown on the way, for those who ask for its rule later.</summary>
    public static DensityTree Tree(IUnitContext context, MeshRule rule, Func<DensityTree> grow) =>
        context.Cached($"tree {rule}", grow, tree => tree.Bytes);

    private Site[] Merge(IUnitContext context)
    {
        var blocks = new Block<Site[]>[Count];
        for (int unit = 0; unit < Count; unit++)
            blocks[unit] = context.Copy(new UnitRef(Stage, unit).Get(SampleUnit.Sites));
        using Rented<Site> all = new(blocks.TotalLength());
        blocks.CopyAllTo(all.Span);
        return SiteSample.AlongCurve(all.Span);
    }
}
