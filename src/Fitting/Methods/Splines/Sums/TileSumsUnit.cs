using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>Adds up the terms of one tile in the order given, into <see cref="TileSumBlocks"/>.</summary>
internal sealed record TileSumsUnit(Tiling Tiling, int Tile, IReadOnlyList<TileTerm> Terms) : WorkUnit
{
    /// <summary>The stage whose unit k has the sums of all rows of tile k.</summary>
    public const string Stage = "moments";

    public const string Title = "Summing moments";

    /// <summary>Given with <see cref="SumDetail.Reusable"/>.</summary>
    public static readonly Part<RefitSums> ForRefit = new(TileSumBlocks.Parts);

    /// <summary>Given likewise: the triangles to which rows were added.</summary>
    public static readonly Part<int[]> ChangedTriangles = new(TileSumBlocks.Parts + 1);

    public static UnitRef Of(int tile) => new(Stage, tile);

    public static TileSumBlocks SumsOf(int tile) => TileSumBlocks.Of(Of(tile));

    /// <summary>Reads each tile's moments the first time that one of its triangles is asked for.</summary>
    public static MomentSource Moments(IUnitContext context, Tiling tiling)
    {
        int length = TriangleMoments.Length(tiling.Shape);
        var tiles = new Block<double[]>[tiling.Count];
        return triangle =>
        {
            (int tile, int within) = Math.DivRem(triangle, tiling.TrianglesPerTile);
            if (tiles[tile].Bytes is null)
                tiles[tile] = context.Copy(SumsOf(tile).Moments);
            return tiles[tile].AsSpan().Slice(within * length, length);
        };
    }

    /// <summary>That of the whole mesh.</summary>
    public static SiteBin[] ReadFootprint(IUnitContext context, Tiling tiling)
    {
        var tiles = new Block<SiteBin[]>[tiling.Count];
        for (int tile = 0; tile < tiles.Length; tile++)
            tiles[tile] = context.Copy(SumsOf(tile).Footprint);
        SiteBin[] bins = GC.AllocateUninitializedArray<SiteBin>(tiles.TotalLength());
        tiles.CopyAllTo(bins);
        return bins;
    }

    /// <summary>Whether every triangle of the mesh has a row. It runs a stage.</summary>
    public static async Task<bool> IsCoveredAsync(IPlanContext context, Tiling tiling)
    {
        var unit = new TileTotalsUnit(tiling.Map(tile => SumsOf(tile).Totals));
        TileTotals[] totals = context.ReadArray(await context.ComputeAsync("totals", Title, unit));
        return totals.Sum(tile => tile.FilledTriangles) == tiling.Triangles;
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var sums = new TileSums(Tiling, Tile);
        foreach (TileTerm term in Terms)
            term.AddTo(sums, context);
        return sums.ToOutput();
    }
}

internal sealed record TileTotalsUnit(IReadOnlyList<BlockRef<TileTotals>> Values) : GatherUnit<TileTotals>(Values);
