using System.Runtime.InteropServices;
using Starfit.Jobs.Planning;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Quintic;

namespace Starfit.Jobs.Splines.Fitting;

/// <summary>Sums one tile's data into <see cref="TriangleMoments"/>. Its parts are the number of empty triangles, and the moments.</summary>
internal sealed record MomentsUnit(Tiling Tiling, int Tile) : WorkUnit
{
    public const string Stage = "moments";

    /// <summary>Reads each tile the first time that one of its triangles is asked for.</summary>
    public static MomentSource Source(IUnitContext context, Tiling tiling)
    {
        byte[]?[] tiles = new byte[tiling.Count()][];
        return triangle =>
        {
            (int tile, int within) = Math.DivRem(triangle, tiling.TrianglesPerTile);
            byte[] block = tiles[tile] ??= context.Read(new BlockId(Stage, tile, 1));
            return MemoryMarshal.Cast<byte, double>(block.AsSpan()).Slice(within * TriangleMoments.Length, TriangleMoments.Length);
        };
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        byte[] block = new byte[sizeof(double) * TriangleMoments.Length * Tiling.SizeOf(Tile)];
        Span<double> moments = MemoryMarshal.Cast<byte, double>(block.AsSpan());
        foreach ((var points, double[] values, double[] weights) in Tiling.Read(context, Tile))
            TriangleMoments.Add(points, points.Gather(values), points.Gather(weights), moments, Tile * Tiling.TrianglesPerTile);

        int empty = 0;
        for (int at = 0; at < moments.Length; at += TriangleMoments.Length)
            empty += TriangleMoments.HasData(moments[at..]) ? 0 : 1;
        return [new BlockWriter().AddValue(empty).ToBlock(), block];
    }
}
