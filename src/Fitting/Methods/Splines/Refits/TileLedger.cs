using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>The blocks that stand for all the rows of one tile.</summary>
internal sealed record TileLedger(BlockId Moments, BlockId Rest, BlockId Marks)
{
    /// <summary>That of a tile of this job, once its <see cref="TallyUnit"/> has run.</summary>
    public static TileLedger Of(int tile) =>
        new(new(MomentsUnit.Stage, tile, 1), new(MomentsUnit.Stage, tile, 2), new(MomentsUnit.Stage, tile, 3));

    /// <summary>The inverse of <see cref="Blocks"/>, for the blocks of all tiles.</summary>
    public static TileLedger Among(IReadOnlyList<BlockId> blocks, int tile) =>
        new(blocks[3 * tile], blocks[(3 * tile) + 1], blocks[(3 * tile) + 2]);

    public static SiteBin[] AllMarks(IUnitContext context, Tiling tiling) =>
        [.. Enumerable.Range(0, tiling.Count()).SelectMany(tile => Of(tile).ReadMarks(context))];

    public BlockId[] Blocks() => [Moments, Rest, Marks];

    public SiteBin[] ReadMarks(IUnitContext context) => new BlockReader(context.Read(Marks)).Next<SiteBin>().ToArray();

    /// <summary>The sums, and where rows have weights, the sums without them.</summary>
    public (TileSums Weighted, TileSums? Plain) ReadSums(IUnitContext context, PieceShape shape)
    {
        var rest = new BlockReader(context.Read(Rest));
        TileSums weighted = TileSums.Read(shape, MemoryMarshal.Cast<byte, double>(context.Read(Moments).AsSpan()), ref rest);
        return (weighted, rest.AtEnd ? null : TileSums.Read(shape, rest.Next<double>(), ref rest));
    }
}

/// <summary>
/// Adds the located rows to a tile's ledger. It stands in the place of a <see cref="MomentsUnit"/>, whose parts it has; then come
/// the rest of the <see cref="TileLedger"/>, and the triangles that got rows.
/// </summary>
/// <param name="Last">The ledger of the fit before, if it still holds.</param>
/// <param name="Shift">How much the offset has risen since.</param>
/// <param name="LastMeanWeight">What a weight of 1 meant in its marks.</param>
internal sealed record TallyUnit(
    FullSpace? Space, Tiling Tiling, int Tile, double MeanWeight, TileLedger? Last, double Shift,
    double LastMeanWeight) : WorkUnit
{
    public static int[] ReadTouched(IUnitContext context, int tile) =>
        new BlockReader(context.Read(new BlockId(MomentsUnit.Stage, tile, 4))).Next<int>().ToArray();

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        PieceShape shape = new SplineSpace(Space).Shape;
        int first = Tile * Tiling.TrianglesPerTile;
        (TileSums weighted, TileSums? plain) = Last?.ReadSums(context, shape)
            ?? (TileSums.Empty(shape, Tiling.SizeOf(Tile)), null);
        weighted.Lower(Shift);
        plain?.Lower(Shift);

        float rescale = (float)(LastMeanWeight / MeanWeight);
        List<SiteBin> marks =
            [.. Array.ConvertAll(Last?.ReadMarks(context) ?? [], mark => mark with { Weight = rescale * mark.Weight })];
        HashSet<int> touched = [];
        foreach (LocatedData data in Tiling.Read(context, Tile))
        {
            plain ??= data.Weights.AsSpan().ContainsAnyExcept(1.0) ? weighted.Copy() : null;
            plain?.Add(data with { Weights = Array.ConvertAll(data.Weights, _ => 1.0) }, first);
            weighted.Add(data, first);
            marks.AddRange(Footprint.Of(data, Tiling.Triangles, shape.Degree, MeanWeight));
            touched.UnionWith(data.Points.Triangles);
        }

        BlockWriter rest = weighted.WriteRest(new BlockWriter());
        return
        [
            new BlockWriter().AddValue(TriangleMoments.CountEmpty(shape, weighted.Moments)).ToBlock(),
            MemoryMarshal.AsBytes(weighted.Moments.AsSpan()).ToArray(),
            (plain?.WriteRest(rest.Add(plain.Moments)) ?? rest).ToBlock(),
            new BlockWriter().Add(Footprint.Merge([.. marks], Tiling.Triangles, shape.Degree)).ToBlock(),
            new BlockWriter().Add([.. touched]).ToBlock(),
        ];
    }
}

/// <summary>A <see cref="ResidualUnit"/> that reads the tile's ledger in place of its rows.</summary>
internal sealed record LedgerResidualUnit(ResidualUnit Rows) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Spline spline = Rows.Spline.Load(context);
        TileLedger ledger = TileLedger.Of(Rows.Tile);
        (TileSums weighted, TileSums? plain) = ledger.ReadSums(context, spline.Shape);
        int first = Rows.Tile * Rows.Tiling.TrianglesPerTile;
        double squares = weighted.SquaredResiduals(spline, first);
        return [Rows.Judge(spline, plain?.SquaredResiduals(spline, first) ?? squares, squares), context.Read(ledger.Marks)];
    }
}

/// <summary>A <see cref="CoarseLevelUnit"/> that takes the ledgers' marks for the sample.</summary>
internal sealed record LedgerCoarseUnit(Tiling Tiling, double MeanWeight) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        SiteBin[] marks = TileLedger.AllMarks(context, Tiling);
        Vec3[] places = Footprint.Places(MeshUnit.LoadMesh(context), marks);
        return CoarseLevelUnit.Encode(
            context, [.. places.Zip(marks, (place, mark) => new Site(place, 0, MeanWeight * mark.Weight))]);
    }
}
