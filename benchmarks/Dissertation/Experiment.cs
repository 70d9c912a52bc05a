using Starfit.Benchmarks.Data;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Benchmarks.Dissertation;

/// <summary>The three ways in which chapter 6 measures a space, on the octahedron refined a given number of times.</summary>
internal static class Experiment
{
    private const int LeastSquaresSites = 1006;

    /// <summary>The dissertation's "5120 points almost evenly spaced", taken as the centres of 20 × 4⁴ triangles.</summary>
    private static readonly Vec3[] Probes = Centres(Polyhedra.Icosahedron(4));

    private static readonly Vec3[] DenseProbes = [.. Sites.Fibonacci(24_000)];

    /// <summary>Section 6.1: the relative error of minimal-energy interpolation at the vertices.</summary>
    public static double Interpolation(FullSpace space, int refinements, Func<Vec3, double> field) =>
        InterpolationError(space, refinements, field, Probes) / Largest(field);

    /// <summary>Section 6.2: the relative error of discrete least squares.</summary>
    public static double LeastSquares(FullSpace space, int refinements, Func<Vec3, double> field, double smoothing = 0)
    {
        Sample[] samples = Sample.Of(field, Sites.Fibonacci(LeastSquaresSites));
        SplineFit fit = SplineFit.Run(samples, Settings(space, refinements) with { Smoothing = smoothing }, Probes);
        return fit.MaxDistance(Probes.Select(field)) / Largest(field);
    }

    /// <summary>Section 6.4: the absolute error of minimal-energy interpolation at the vertices.</summary>
    public static double AbsoluteInterpolation(FullSpace space, int refinements, Func<Vec3, double> field) =>
        InterpolationError(space, refinements, field, DenseProbes);

    private static double InterpolationError(FullSpace space, int refinements, Func<Vec3, double> field, Vec3[] probes)
    {
        Sample[] samples = Sample.Of(field, Polyhedra.Octahedron(refinements).Vertices);
        SplineFit fit = SplineFit.Run(samples, Settings(space, refinements) with { Interpolate = true }, probes);
        return fit.MaxDistance(probes.Select(field));
    }

    private static SplineSettings Settings(FullSpace space, int refinements) => new()
    {
        Space = space,
        Mesh = MeshKind.Octahedron,
        Refinements = refinements,
        Tension = 0,
        KeepMean = true,
        Global = true,
    };

    private static double Largest(Func<Vec3, double> field) => Probes.Max(point => Math.Abs(field(point)));

    private static Vec3[] Centres(SphericalTriangulation mesh) =>
        [.. Enumerable.Range(0, mesh.TriangleCount).Select(triangle => mesh.Triangle(triangle).Centre())];
}
