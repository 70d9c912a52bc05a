using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>
/// The memory of a spline fit's largest unit. The constants are empirical, and lie somewhat under measured peaks.
/// </summary>
internal static class FitMemory
{
    private const double SampleBytesPerSite = 150;
    private const double MeshBytesPerVertex = 200;

    // A solve on V vertices takes these times V log₂ V: for the quintic element, and for each pair of a piece's coefficients.
    private const double QuinticSolveBytes = 1600;
    private const double FullSolveBytes = 18;

    /// <summary>
    /// An automatic mesh for smoothing, or one from a file, counts as the smallest, since its size is not yet known.
    /// </summary>
    public static double Of(SplineSettings settings, long rows)
    {
        double vertices = settings.Vertices(rows) ?? 1;
        double sites = settings.Interpolate ? rows : rows * SiteSample.Share(rows);
        double solved = Math.Max(1, Math.Min(vertices, SchwarzSchedule.UnitSize(settings, vertices)));
        double perVertex = settings.Space is { } full
            ? FullSolveBytes * Math.Pow((full.Degree + 1) * (full.Degree + 2) / 2.0, 2) * (full.Nonhomogeneous ? 2 : 1)
            : QuinticSolveBytes;
        return Math.Max((SampleBytesPerSite * sites) + (MeshBytesPerVertex * vertices), perVertex * solved * Math.Log2(solved));
    }
}
