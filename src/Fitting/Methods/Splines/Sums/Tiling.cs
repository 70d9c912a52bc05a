using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>
/// How a fit sums its rows: by tiles, which are equal ranges of triangles that the mesh's numbering keeps compact.
/// </summary>
/// <param name="Triangles">Those of the mesh.</param>
/// <param name="TrianglesPerTile">Those of each tile but the last.</param>
/// <param name="Space">The space, which says what the moments are.</param>
/// <param name="MeanWeight">The mean weight of all rows, which is a weight of 1 in the footprint.</param>
/// <param name="Detail">Which sums are wanted.</param>
internal sealed record Tiling(int Triangles, int TrianglesPerTile, FullSpace? Space, double MeanWeight, SumDetail Detail)
{
    private const int MaxTiles = 256;

    public int Count => (Triangles + TrianglesPerTile - 1) / TrianglesPerTile;

    public PieceShape Shape => new SplineSpace(Space).Shape;

    /// <summary>With enough tiles to share out so many rows.</summary>
    public static Tiling For(SplineSetup setup, long rows)
    {
        int triangles = setup.Mesh.Triangles;
        long tiles = Math.Clamp(Math.Max(triangles / 4096, rows >> 16), 1, MaxTiles);
        SumDetail detail = setup.Settings.Interpolate ? SumDetail.Footprint : SumDetail.Moments;
        return new Tiling(triangles, (int)((triangles + tiles - 1) / tiles), setup.Settings.Space, setup.Data.MeanWeight, detail);
    }

    public int StartOf(int tile) => tile * TrianglesPerTile;

    public int SizeOf(int tile) => Math.Min(TrianglesPerTile, Triangles - StartOf(tile));

    public T[] Map<T>(Func<int, T> ofTile) => [.. Enumerable.Range(0, Count).Select(ofTile)];
}

/// <summary>Each has the sums of the one before, too.</summary>
internal enum SumDetail
{
    /// <summary>Where the rows are, which is all that interpolation needs.</summary>
    Footprint,

    /// <summary>The moments and Σw·f², for least squares.</summary>
    Moments,

    /// <summary>The <see cref="RefitSums"/>, with which the rows are never needed again.</summary>
    Reusable,
}
