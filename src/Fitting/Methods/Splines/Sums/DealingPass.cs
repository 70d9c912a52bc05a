using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>
/// Locates the rows and deals them out to their tiles. It stores every row again, but no unit holds the sums of more than one
/// tile, and the rows are at hand for exact residuals.
/// </summary>
internal sealed class DealingPass(Tiling tiling) : IRowPass
{
    public const string Stage = "locate";

    public async Task<PassedRows> RunAsync(IPlanContext context, IReadOnlyList<BlockRef<ObservationBlock>> blocks, double offset)
    {
        await context.RunUnitsAsync(Stage, "Locating", blocks.Select(block => new LocateUnit(block, offset, tiling)));
        DealtRows[] rows = tiling.Map(tile => new DealtRows(blocks.Count, tile));
        return new PassedRows(Stage, tiling.Map<IReadOnlyList<TileTerm>>(tile => [rows[tile]]), rows);
    }
}

/// <summary>The rows that a <see cref="DealingPass"/> over so many blocks gave to one tile.</summary>
internal sealed record DealtRows(int Blocks, int Tile) : TileTerm
{
    // A tile is worked through in chunks of about this many rows, which bounds the memory that a crowded one takes.
    private const int ChunkRows = 1 << 20;

    public override void AddTo(TileSums sums, IUnitContext context)
    {
        foreach (LocatedData chunk in Read(context))
            sums.Add(chunk);
    }

    public IEnumerable<LocatedData> Read(IUnitContext context)
    {
        List<Block<LocatedRows>> parts = [];
        int rows = 0;
        for (int block = 0; block < Blocks; block++)
        {
            parts.Add(context.Copy(new UnitRef(DealingPass.Stage, block).Get(LocateUnit.FirstTile + Tile)));
            rows += new LocatedRows(parts[^1]).Triangles.Length;
            if (rows >= ChunkRows || block == Blocks - 1)
            {
                yield return Merge(parts, rows);
                parts.Clear();
                rows = 0;
            }
        }
    }

    private static LocatedData Merge(List<Block<LocatedRows>> parts, int count)
    {
        using Rented<int> triangles = new(count);
        using Rented<Vec3> barycentric = new(count);
        double[] values = GC.AllocateUninitializedArray<double>(count);
        double[] weights = GC.AllocateUninitializedArray<double>(count);
        Array.Fill(weights, 1);
        int at = 0;
        foreach (Block<LocatedRows> part in parts)
        {
            var rows = new LocatedRows(part);
            rows.Triangles.CopyTo(triangles.Span[at..]);
            rows.Barycentric.CopyTo(barycentric.Span[at..]);
            rows.Values.CopyTo(values.AsSpan(at));
            rows.Weights.CopyTo(weights.AsSpan(at));
            at += rows.Triangles.Length;
        }

        return new LocatedData(new LocatedPoints(triangles.Span, barycentric.Span), values, weights);
    }
}

/// <summary>Rows with their triangles, and their values less the offset. Rows of weight 1 have no weights.</summary>
internal readonly ref struct LocatedRows
{
    public LocatedRows(Block<LocatedRows> block)
    {
        var reader = new BlockReader(block.Bytes);
        Triangles = reader.Next<int>();
        Barycentric = reader.Next<Vec3>();
        Values = reader.Next<double>();
        Weights = reader.Next<double>();
    }

    public ReadOnlySpan<int> Triangles { get; }

    public ReadOnlySpan<Vec3> Barycentric { get; }

    public ReadOnlySpan<double> Values { get; }

    public ReadOnlySpan<double> Weights { get; }

    /// <summary>The first so many rows of these columns.</summary>
    public static Block<LocatedRows> Encode(int[] triangles, Vec3[] barycentric, double[] values, double[] weights, int count) =>
        new(new BlockWriter()
            .Add(triangles, 0, count)
            .Add(barycentric, 0, count)
            .Add(values, 0, count)
            .Add(weights, 0, Math.Min(count, weights.Length))
            .ToBlock());
}

/// <summary>Finds the triangle of each row of one block. It gives one part for each tile.</summary>
internal sealed record LocateUnit(BlockRef<ObservationBlock> Rows, double Offset, Tiling Tiling) : WorkUnit
{
    public static readonly Part<LocatedRows> FirstTile = new(0);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ObservationBlock block = context.Open(Rows);
        Vec3[] points = LonLat.ToPoints(block.Longitudes, block.Latitudes);
        using Rented<int> triangles = new(points.Length);
        using Rented<Vec3> barycentric = new(points.Length);
        var locator = new PointLocator(MeshUnit.LoadMesh(context));
        locator.LocateAll(points, MortonOrder.Rough(points), triangles.Span, barycentric.Span);
        return Deal(block, triangles.Span, barycentric.Span);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private UnitOutput Deal(ObservationBlock block, ReadOnlySpan<int> triangleOf, ReadOnlySpan<Vec3> barycentricOf)
    {
        using Rented<int> rentedTiles = new(triangleOf.Length);
        Span<int> tileOf = rentedTiles.Span;
        for (int i = 0; i < tileOf.Length; i++)
            tileOf[i] = triangleOf[i] / Tiling.TrianglesPerTile;
        (int[] first, int[] rows) = CountingSort.Group(tileOf, Tiling.Count);
        int largest = 0;
        for (int tile = 0; tile < Tiling.Count; tile++)
            largest = Math.Max(largest, first[tile + 1] - first[tile]);

        int[] triangles = new int[largest];
        var barycentric = new Vec3[largest];
        double[] values = new double[largest];
        double[] weights = new double[block.Weights.IsEmpty ? 0 : largest];
        var output = new UnitOutput();
        for (int tile = 0; tile < Tiling.Count; tile++)
        {
            ReadOnlySpan<int> own = rows.AsSpan(first[tile]..first[tile + 1]);
            for (int i = 0; i < own.Length; i++)
            {
                triangles[i] = triangleOf[own[i]];
                barycentric[i] = barycentricOf[own[i]];
                values[i] = block.Values[own[i]] - Offset;
                if (weights.Length > 0)
                    weights[i] = block.Weights[own[i]];
            }

            output.Add(FirstTile + tile, LocatedRows.Encode(triangles, barycentric, values, weights, own.Length));
        }

        return output;
    }
}
