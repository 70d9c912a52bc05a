using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>
/// Sums one tile's data into <see cref="TriangleMoments"/>. Its parts are the number of empty triangles, and the moments.
/// </summary>
internal sealed record MomentsUnit(FullSpace? Space, Tiling Tiling, int Tile) : WorkUnit
{
    public const string Stage = "moments";

    /// <summary>Reads each tile the first time that one of its triangles is asked for.</summary>
    public static MomentSource Source(IUnitContext context, SplineSpace space, Tiling tiling)
    {
        int length = TriangleMoments.Length(space.Shape);
        byte[]?[] tiles = new byte[tiling.Count()][];
        return triangle =>
        {
            (int tile, int within) = Math.DivRem(triangle, tiling.TrianglesPerTile);
            byte[] block = tiles[tile] ??= context.Read(new BlockId(Stage, tile, 1));
            return MemoryMarshal.Cast<byte, double>(block.AsSpan()).Slice(within * length, length);
        };
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        PieceShape shape = new SplineSpace(Space).Shape;
        byte[] block = new byte[checked(sizeof(double) * TriangleMoments.Length(shape) * Tiling.SizeOf(Tile))];
        Span<double> moments = MemoryMarshal.Cast<byte, double>(block.AsSpan());
        foreach (LocatedData data in Tiling.Read(context, Tile))
            TriangleMoments.Add(shape, data.ToRuns(), moments, Tile * Tiling.TrianglesPerTile);
        return [new BlockWriter().AddValue(TriangleMoments.CountEmpty(shape, moments)).ToBlock(), block];
    }
}
