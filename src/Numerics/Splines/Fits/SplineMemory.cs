using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>The least working memory of a fit: the whole spline, and the solve of one sub-domain.</summary>
internal static class SplineMemory
{
    // Empirical, from the peak memory of global solves on 600 to 40,000 vertices. A vertex of a full space whose pieces have n
    // coefficients takes about n^1.5 times the second figure.
    private const double QuinticSolveBytes = 28_000;
    private const double FullSolveBytes = 1200;

    /// <summary>The mesh, the coefficients and their copies, for a vertex and each coefficient of a piece.</summary>
    private const double WholeBytes = 40;

    /// <summary>Null where the mesh is not known beforehand.</summary>
    public static double? Bytes(SplineSettings settings, long rows)
    {
        if (settings.Vertices(rows) is not { } count)
            return null;

        return (count * new SplineSpace(settings.Space).Basis.Size * WholeBytes)
            + OfSolve(settings.Space, Math.Min(count, SchwarzSchedule.UnitSize(settings, count)));
    }

    public static double OfSolve(FullSpace? space, double vertices) =>
        vertices * (space is null ? QuinticSolveBytes : FullSolveBytes * Math.Pow(new SplineSpace(space).Basis.Size, 1.5));
}
