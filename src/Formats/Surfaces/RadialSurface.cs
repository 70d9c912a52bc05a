using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Formats.Surfaces;

/// <summary>
/// A triangulation of the sphere with each vertex moved to its own radius. As all radii are positive, the surface is closed,
/// does not cut itself, and keeps its triangles anticlockwise from outside.
/// </summary>
internal sealed class RadialSurface
{
    /// <param name="mesh">The directions and the triangles.</param>
    /// <param name="radii">One for each vertex.</param>
    /// <param name="exaggeration">The factor on each departure from the mean radius.</param>
    /// <exception cref="InputException">A radius is not positive, as given or once exaggerated.</exception>
    public RadialSurface(SphericalTriangulation mesh, double[] radii, double exaggeration)
    {
        double least = radii.Min();
        string place = LonLat.Describe(mesh.Vertices[Array.IndexOf(radii, least)]);
        if (!(least > 0))
        {
            throw new InputException(FormattableString.Invariant($"The model is {least:G5} at {place}, ")
                + "and a radius must be positive. Add a base radius to the data and fit again.");
        }

        Corners = mesh.Corners;
        MeanRadius = Mean(mesh, radii);
        double Exaggerated(double radius) => radius + (exaggeration - 1) * (radius - MeanRadius);
        if (!(Exaggerated(least) > 0))
        {
            double limit = MeanRadius / (MeanRadius - least);
            throw new InputException(FormattableString.Invariant(
                $"`exaggerate` {exaggeration} makes the radius {Exaggerated(least):G5} at {place}. Keep it under {limit:G4}."));
        }

        Vertices = [.. mesh.Vertices.Select((direction, vertex) => Exaggerated(radii[vertex]) * direction)];
    }

    public Vec3[] Vertices { get; }

    /// <summary>Three vertex numbers, from 0, for each triangle.</summary>
    public int[] Corners { get; }

    public double MeanRadius { get; }

    private static double Mean(SphericalTriangulation mesh, double[] radii)
    {
        double sum = 0;
        for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
        {
            ReadOnlySpan<int> corners = mesh.Corners.AsSpan(3 * triangle, 3);
            sum += mesh.Triangle(triangle).Area() * (radii[corners[0]] + radii[corners[1]] + radii[corners[2]]) / 3;
        }

        return sum / (4 * Math.PI);
    }
}
