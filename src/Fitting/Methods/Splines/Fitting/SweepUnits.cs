using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Moments;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Tuning;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>Sums some blocks. Each tile has two parts: Σw·f² with the marks, and then the moments unless it got no row.</summary>
internal sealed record SweepUnit(Sweep Sweep, IReadOnlyList<BlockId> Blocks, double Offset) : WorkUnit
{
    public override double Memory() => (3.2 * Sweep.MomentBytes()) + RowBuckets.Bytes(Sweep.Tiling.Triangles);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Tiling tiling = Sweep.Tiling;
        TriangleIndex index = context.Cached(
            $"{Sweep.Stage}/index", () => new TriangleIndex(MeshUnit.LoadMesh(context)), made => made.Bytes);
        using var sums = new MomentAccumulator(Sweep.Shape(), tiling.Triangles);
        using (var sweep = new RowBuckets(index, sums.Add))
        {
            foreach (BlockId id in Blocks)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                context.Borrow(id, bytes =>
                {
                    var block = new ObservationBlock(bytes);
                    sweep.Add(block.Longitudes, block.Latitudes, block.Values, block.Weights, Offset);
                });
            }

            sweep.Flush();
        }

        byte[][] parts = new byte[2 * tiling.Count()][];
        for (int tile = 0; tile < tiling.Count(); tile++)
        {
            int first = tile * tiling.TrianglesPerTile;
            int count = tiling.SizeOf(tile);
            SiteBin[] marks = sums.Bins(first, count, Sweep.MeanWeight);
            parts[2 * tile] = new BlockWriter().AddValue(sums.Squares(first, count)).Add(marks).ToBlock();
            parts[(2 * tile) + 1] = MemoryMarshal.AsBytes(sums.Moments(first, marks.Length == 0 ? 0 : count)).ToArray();
        }

        return parts;
    }
}

/// <summary>
/// Adds up what the sweep found in one tile. It has the parts of a <see cref="MomentsUnit"/>, then the marks, then Σw·f².
/// </summary>
internal sealed record SweptTileUnit(Sweep Sweep, int Tile) : WorkUnit
{
    public static double ReadSquares(Func<BlockId, byte[]> read, int tile) =>
        new BlockReader(read(new BlockId(MomentsUnit.Stage, tile, 3))).NextValue<double>();

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        PieceShape shape = Sweep.Shape();
        int first = Tile * Sweep.Tiling.TrianglesPerTile;
        int count = Sweep.Tiling.SizeOf(Tile);
        byte[] moments = new byte[sizeof(double) * TriangleMoments.Length(shape) * count];
        using var footprint = new FootprintSums(Sweep.FootprintParts(), first, count);
        double squares = 0;
        for (int unit = 0; unit < Sweep.Units; unit++)
        {
            var rest = new BlockReader(context.Read(new BlockId(Sweep.Stage, unit, 2 * Tile)));
            squares += rest.NextValue<double>();
            footprint.Add(rest.Next<SiteBin>());
            context.Borrow(new BlockId(Sweep.Stage, unit, (2 * Tile) + 1), bytes => Vectors.Add(
                MemoryMarshal.Cast<byte, double>(moments.AsSpan(0, bytes.Length)), MemoryMarshal.Cast<byte, double>(bytes)));
        }

        return
        [
            new BlockWriter().AddValue(TriangleMoments.CountEmpty(shape, MemoryMarshal.Cast<byte, double>(moments))).ToBlock(),
            moments,
            new BlockWriter().Add(footprint.ToBins(first, count, meanWeight: 1)).ToBlock(),
            new BlockWriter().AddValue(squares).ToBlock(),
        ];
    }
}

/// <summary>A <see cref="ResidualUnit"/> that reads the tile's sums in place of its rows, and so knows no plain sum.</summary>
internal sealed record SweptResidualUnit(ResidualUnit Rows) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Spline spline = Rows.Spline.Load(context);
        ReadOnlySpan<double> moments = MemoryMarshal.Cast<byte, double>(context.Read(new(MomentsUnit.Stage, Rows.Tile, 1)));
        double squares = SweptTileUnit.ReadSquares(context.Read, Rows.Tile)
            + spline.Misfit(moments, Rows.Tile * Rows.Tiling.TrianglesPerTile);
        return [Rows.Judge(spline, 0, squares), context.Read(new BlockId(MomentsUnit.Stage, Rows.Tile, 2))];
    }
}

/// <summary>
/// The plain and the weighted sum of the squared residuals of all <paramref name="Rows"/>, judged by the sample.
/// </summary>
internal sealed record SampleResidualUnit(StitchedSpline Spline, SampleBlocks Sample, long Rows) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        const int AtOnce = 1 << 13;
        Spline spline = Spline.Load(context);
        Site[] sites = Sample.Load(context);
        double plain = 0;
        double weighted = 0;
        for (int start = 0; start < sites.Length; start += AtOnce)
        {
            var data = LocatedData.Of(spline.Mesh, sites.AsSpan(start, Math.Min(AtOnce, sites.Length - start)));
            (double somePlain, double someWeighted) = data.SquaredResiduals(spline.Evaluate(data.Points));
            plain += somePlain;
            weighted += someWeighted;
        }

        // The sample's weights stand for all rows only on average. One scale for both keeps the ratio of equal weights exact.
        double scale = (double)Rows / sites.Length;
        return [new BlockWriter().AddValue((scale * plain, scale * SiteSample.Share(Rows) * weighted)).ToBlock()];
    }
}
