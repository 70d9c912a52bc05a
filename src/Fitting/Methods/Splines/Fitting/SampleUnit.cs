using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>One block's part of the <see cref="SiteSample"/>, as bare sites.</summary>
internal sealed record SampleUnit(BlockRef<ObservationBlock> Block, double Offset, double Share) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Site[] sites = [];
        context.Borrow(Block, bytes =>
        {
            var block = new ObservationBlock(bytes);
            sites = SiteSample.Draw(block.Longitudes, block.Latitudes, block.Values, block.Weights, Offset, Share);
        });
        return [MemoryMarshal.AsBytes(sites.AsSpan()).ToArray()];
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
        byte[][] blocks = [.. Enumerable.Range(0, Count).Select(unit => context.Read(new BlockId(Stage, unit)))];
        using Rented<Site> all = new(blocks.Sum(block => MemoryMarshal.Cast<byte, Site>(block.AsSpan()).Length));
        Span<byte> rest = MemoryMarshal.AsBytes(all.Span);
        foreach (byte[] block in blocks)
        {
            block.CopyTo(rest);
            rest = rest[block.Length..];
        }

        return SiteSample.AlongCurve(all.Span);
    }
}
