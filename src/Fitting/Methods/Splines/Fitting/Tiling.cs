using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>
/// The data, sorted into tiles: equal ranges of triangles, which the mesh's numbering keeps compact. Each block of the input
/// gives one part for each tile.
/// </summary>
internal sealed record Tiling(int Triangles, int TrianglesPerTile, int Blocks)
{
    public const string Stage = "locate";

    private const int MaxTiles = 256;

    // A tile is worked through in chunks of about this many points, which bounds the memory that a crowded one takes.
    private const int ChunkPoints = 1 << 20;

    public static Tiling For(int triangles, ObservationSet data)
    {
        long tiles = Math.Clamp(Math.Max(triangles / 4096, data.RowsUsed >> 16), 1, MaxTiles);
        return new Tiling(triangles, (int)((triangles + tiles - 1) / tiles), data.Blocks.Count);
    }

    public int Count() => (Triangles + TrianglesPerTile - 1) / TrianglesPerTile;

    public int SizeOf(int tile) => Math.Min(TrianglesPerTile, Triangles - (tile * TrianglesPerTile));

    /// <summary>The data of a tile, less the offset.</summary>
    public IEnumerable<LocatedData> Read(IUnitContext context, int tile)
    {
        List<byte[]> parts = [];
        int points = 0;
        for (int block = 0; block < Blocks; block++)
        {
            parts.Add(context.Read(new BlockId(Stage, block, tile)));
            points += new BlockReader(parts[^1]).Next<int>().Length;
            if (points >= ChunkPoints || block == Blocks - 1)
            {
                yield return Merge(parts, points);
                parts = [];
                points = 0;
            }
        }
    }

    private static LocatedData Merge(List<byte[]> parts, int count)
    {
        using Rented<int> triangles = new(count);
        using Rented<Vec3> barycentric = new(count);
        using Rented<double> values = new(count), weights = new(count);
        weights.Span.Fill(1);
        int at = 0;
        foreach (byte[] part in parts)
        {
            var reader = new BlockReader(part);
            ReadOnlySpan<int> own = reader.Next<int>();
            own.CopyTo(triangles.Span[at..]);
            reader.Next<Vec3>().CopyTo(barycentric.Span[at..]);
            reader.Next<double>().CopyTo(values.Span[at..]);
            reader.Next<double>().CopyTo(weights.Span[at..]);
            at += own.Length;
        }

        var points = new LocatedPoints(triangles.Span, barycentric.Span);
        return new LocatedData(points, values.Span.ToArray(), weights.Span.ToArray());
    }
}

/// <summary>Finds the triangle of each row of one block, and deals the rows out to the tiles.</summary>
internal sealed record LocateUnit(BlockRef<ObservationBlock> Block, double Offset, Tiling Tiling) : WorkUnit
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var block = context.Open(Block);
        Vec3[] points = LonLat.ToPoints(block.Longitudes, block.Latitudes);
        using Rented<int> rentedTriangles = new(points.Length), rentedTiles = new(points.Length);
        using Rented<Vec3> rentedBarycentric = new(points.Length);
        Span<int> triangleOf = rentedTriangles.Span, tileOf = rentedTiles.Span;
        Span<Vec3> barycentricOf = rentedBarycentric.Span;
        new PointLocator(MeshUnit.LoadMesh(context)).LocateAll(points, MortonOrder.Rough(points), triangleOf, barycentricOf);
        for (int i = 0; i < points.Length; i++)
            tileOf[i] = triangleOf[i] / Tiling.TrianglesPerTile;

        (int[] first, int[] rows) = CountingSort.Group(tileOf, Tiling.Count());
        int largest = 0;
        for (int tile = 0; tile < Tiling.Count(); tile++)
            largest = Math.Max(largest, first[tile + 1] - first[tile]);

        bool weighted = !block.Weights.IsEmpty;
        int[] triangles = new int[largest];
        Vec3[] barycentric = new Vec3[largest];
        double[] values = new double[largest];
        double[] weights = new double[largest];
        byte[][] parts = new byte[Tiling.Count()][];
        for (int tile = 0; tile < parts.Length; tile++)
        {
            int count = 0;
            foreach (int row in rows.AsSpan(first[tile]..first[tile + 1]))
            {
                triangles[count] = triangleOf[row];
                barycentric[count] = barycentricOf[row];
                values[count] = block.Values[row] - Offset;
                weights[count++] = weighted ? block.Weights[row] : 1;
            }

            parts[tile] = new BlockWriter()
                .Add(triangles, 0, count).Add(barycentric, 0, count).Add(values, 0, count).Add(weights, 0, weighted ? count : 0)
                .ToBlock();
        }

        return parts;
    }
}
