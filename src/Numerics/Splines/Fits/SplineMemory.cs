using Starfit.Numerics.Splines.Moments;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>
/// The memory that a spline fit takes, in bytes. The constants are empirical, and lie somewhat under measured peaks, since an
/// estimate serves to refuse a fit that cannot succeed.
/// </summary>
internal static class SplineMemory
{
    private const double SampleBytesPerSite = 150;
    private const double MeshBytesPerVertex = 200;

    /// <summary>The mesh, the coefficients and their copies, for a vertex and each coefficient of a piece.</summary>
    private const double SplineBytes = 40;

    // A solve on V vertices takes these times V log₂ V: for the Argyris element, and for each pair of a piece's coefficients.
    private const double ArgyrisSolveBytes = 1620;
    private const double FullSolveBytes = 18;

    // A vertex counts no more than it was seen to take in global solves on 600 to 40,000 vertices. In a full space whose pieces
    // have n coefficients, that is about n^1.5 times the second figure.
    private const double MostArgyrisBytes = 28_000;
    private const double MostFullBytes = 1200;

    /// <summary>
    /// What a process that runs the whole fit cannot do without: the spline, and the solve of one sub-domain. Null where the mesh
    /// is not known beforehand.
    /// </summary>
    public static double? Bytes(SplineSettings settings, long rows) => settings.Vertices(rows) is { } vertices
        ? (vertices * new SplineSpace(settings.Space).Basis.Size * SplineBytes) + OfSubdomain(settings, vertices)
        : null;

    /// <summary>
    /// What a worker needs for the largest unit: meshing, a solve, or a streaming pass if the fit may take one. A mesh that is
    /// not known beforehand counts as the smallest.
    /// </summary>
    public static double OfLargestUnit(SplineSettings settings, long rows, bool mayStream)
    {
        double vertices = settings.Vertices(rows) ?? 1;
        double meshing = (SampleBytesPerSite * rows * SplineSetup.SampleShare(settings, rows)) + (MeshBytesPerVertex * vertices);
        int triangles = (int)Math.Clamp((2 * vertices) - 4, 1, int.MaxValue);
        double streaming = mayStream && MomentAccumulator.Suits(settings, triangles, rows)
            ? OfStreaming(new SplineSpace(settings.Space).Shape, triangles)
            : 0;
        return Math.Max(meshing, Math.Max(streaming, OfSubdomain(settings, vertices)));
    }

    /// <summary>A streaming pass over a mesh, without its result, which is as small as the region of the rows.</summary>
    public static double OfStreaming(PieceShape shape, int triangles) =>
        MomentAccumulator.Bytes(shape, triangles) + RowBuckets.Bytes(triangles);

    /// <summary>A solve on so many vertices.</summary>
    public static double OfSolve(FullSpace? space, double vertices)
    {
        if (space is null)
            return vertices * Math.Min(ArgyrisSolveBytes * Math.Log2(vertices), MostArgyrisBytes);
        double size = new SplineSpace(space).Basis.Size;
        double pairs = size * size * (space.Nonhomogeneous ? 2 : 1);
        return vertices * Math.Min(FullSolveBytes * pairs * Math.Log2(vertices), MostFullBytes * Math.Pow(size, 1.5));
    }

    private static double OfSubdomain(SplineSettings settings, double vertices) =>
        OfSolve(settings.Space, Math.Max(1, Math.Min(vertices, SchwarzSchedule.UnitSize(settings, vertices))));
}
