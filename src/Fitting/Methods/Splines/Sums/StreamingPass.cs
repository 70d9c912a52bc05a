using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Moments;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>
/// The pass for rows that far outnumber the triangles. Each of its <paramref name="units"/> reads many blocks and keeps only
/// their sums, for the whole mesh.
/// </summary>
internal sealed class StreamingPass(Tiling tiling, int units) : IRowPass
{
    public const string Stage = "stream";

    // A unit writes about 900 bytes a triangle, so this many rows make that a small part of its work.
    private const int UnitRowsPerTriangle = 200;
    private const int MinUnitRows = 1 << 23;

    /// <summary>With an even number of units, which suits the commonest core counts.</summary>
    public static StreamingPass For(Tiling tiling, ObservationSet data)
    {
        long count = (data.RowsUsed / Math.Max(MinUnitRows, (long)UnitRowsPerTriangle * tiling.Triangles)) + 1;
        return new StreamingPass(tiling, (int)Math.Min(data.Blocks.Count, count + (count % 2)));
    }

    public async Task<PassedRows> RunAsync(IPlanContext context, IReadOnlyList<BlockRef<ObservationBlock>> blocks, double offset)
    {
        int Start(int unit) => (int)((long)blocks.Count * unit / units);
        StreamUnit UnitOf(int unit) => new([.. blocks.Take(Start(unit)..Start(unit + 1))], offset, tiling);
        UnitRef[] results = await context.RunUnitsAsync(Stage, "Summing rows", Enumerable.Range(0, units).Select(UnitOf));
        TileTerm[][] terms = tiling.Map(tile => Array.ConvertAll(results, TileTerm (unit) => TileSumBlocks.Of(unit, tile)));

        // Each tile has a tree in the shape of a TreeSum. The trees share a stage at each level, so that they run side by side.
        string stage = Stage;
        for (int level = 1; terms[0].Length > TreeSum.FanIn; level++)
        {
            string below = stage;
            stage = $"{Stage}-{level}";
            UnitRef[] sums = await context.RunUnitsAsync(stage, TileSumsUnit.Title, terms.SelectMany(
                (ofTile, tile) => ofTile.Chunk(TreeSum.FanIn).Select(some => new TileSumsUnit(tiling, tile, some))));
            terms = [.. sums.Select(TileTerm (unit) => TileSumBlocks.Of(unit)).Chunk(sums.Length / tiling.Count)];
            context.Release(below);
        }

        return new PassedRows(stage, terms, Rows: null);
    }
}

/// <summary>Sums some blocks. It gives the <see cref="TileSumBlocks"/> of each tile in turn.</summary>
internal sealed record StreamUnit(IReadOnlyList<BlockRef<ObservationBlock>> Blocks, double Offset, Tiling Tiling) : WorkUnit
{
    public override double Memory() =>
        SplineMemory.OfStreaming(Tiling.Shape, Tiling.Triangles) + TriangleMoments.Bytes(Tiling.Shape, Tiling.Triangles);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        using var sums = new MomentAccumulator(Tiling.Shape, Tiling.Triangles);
        AddRows(context, sums);
        var output = new UnitOutput();
        for (int tile = 0; tile < Tiling.Count; tile++)
        {
            int first = Tiling.StartOf(tile);
            int count = Tiling.SizeOf(tile);
            SiteBin[] bins = sums.Bins(first, count, Tiling.MeanWeight);
            Block<double[]> moments = ArrayBlocks.CopyOf<double>(sums.Moments(first, bins.Length == 0 ? 0 : count));
            TileSumBlocks.Write(output, tile, Tiling.Shape, moments, sums.Squares(first, count), Block.Of(bins));
        }

        return output;
    }

    private void AddRows(IUnitContext context, MomentAccumulator sums)
    {
        TriangleIndex index = context.Cached(
            $"{StreamingPass.Stage}/index", () => new TriangleIndex(MeshUnit.LoadMesh(context)), made => made.Bytes);
        using var buckets = new RowBuckets(index, sums.Add);
        foreach (BlockRef<ObservationBlock> rows in Blocks)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Borrow(rows.Id, bytes =>
            {
                var block = new ObservationBlock(bytes);
                buckets.Add(block.Longitudes, block.Latitudes, block.Values, block.Weights, Offset);
            });
        }

        buckets.Flush();
    }
}
