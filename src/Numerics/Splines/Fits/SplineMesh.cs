using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>The mesh of a fit, cut into sub-domains, with the data of an interpolation on its vertices.</summary>
internal sealed record SplineMesh(SphericalTriangulation Mesh, int[] FirstVertex, PinnedValues Pinned, bool IsCapped)
{
    /// <param name="settings">The settings.</param>
    /// <param name="sample">The <see cref="SiteSample"/>, which for interpolation is all the data.</param>
    /// <param name="rule">The rule of an automatic mesh for least squares.</param>
    /// <param name="points">Gives the vertices of any other mesh that is not a polyhedron.</param>
    public static SplineMesh Build(SplineSettings settings, Site[] sample, MeshRule? rule, Func<Vec3[]> points)
    {
        if (settings.Interpolate ? settings.Tension is null or 0 : settings.Tension == 0)
            SiteSample.RequireOffOneCircle(sample);

        DensityTree? tree = settings.Mesh == MeshKind.Auto && rule is { } known ? DensityTree.Grow(sample, known) : null;
        SphericalTriangulation whole = settings.Mesh switch
        {
            MeshKind.Octahedron => Polyhedra.Octahedron(settings.Refinements),
            MeshKind.Icosahedron => Polyhedra.Icosahedron(settings.Refinements),
            MeshKind.Auto when tree is not null => tree.Triangulate(),
            MeshKind.Auto => Delaunay.WithGapsFilled(points()),
            _ => Delaunay.Of(points()),
        };
        (SphericalTriangulation mesh, int[] firstVertex) =
            Subdomains.Cut(whole, SchwarzSchedule.UnitSize(settings, whole.Vertices.Length));
        PinnedValues pinned = settings.Interpolate ? PinnedValues.Of(mesh, sample) : new PinnedValues([], 0, 0);
        return new SplineMesh(mesh, firstVertex, pinned, tree?.IsCapped ?? false);
    }

    public MeshSummary Summarize()
    {
        (double shortest, double median, double longest) = Mesh.EdgeLengths();
        return new MeshSummary(
            Mesh.Vertices.Length, Mesh.TriangleCount, shortest, median, longest, Pinned.Merged, Pinned.Conflicting, IsCapped);
    }
}

/// <summary>Edges are in radians; the two counts are those of <see cref="PinnedValues"/>.</summary>
internal readonly record struct MeshSummary(
    int Vertices, int Triangles, double ShortestEdge, double MedianEdge, double LongestEdge, long Merged, long Conflicting,
    bool IsCapped = false);
