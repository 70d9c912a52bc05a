using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Finds triangles by walking from the last one found, which takes a step or two where each point is near the one before.
/// One thread uses one locator.
/// </summary>
internal sealed class PointLocator(SphericalTriangulation mesh, int start = 0)
{
    /// <summary>How far outside a triangle, in barycentric terms, a point may lie: rounding, on edges and vertices.</summary>
    public const double Slack = -1e-12;

    private int _triangle = start;
    private BarycentricFrame _frame = new(mesh.Triangle(start));
    private uint _random = 1;

    /// <summary>The triangle that holds a unit vector, and the vector's barycentric coordinates in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Locate(in Vec3 point, out Vec3 barycentric)
    {
        barycentric = _frame.OfPoint(point);
        if (barycentric.X < Slack || barycentric.Y < Slack || barycentric.Z < Slack)
        {
            Walk(point);
            barycentric = _frame.OfPoint(point);
        }

        return _triangle;
    }

    /// <summary>Locates every point, visiting them in the given order, or with none in their own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LocateAll(ReadOnlySpan<Vec3> points, ReadOnlySpan<int> order, Span<int> triangles, Span<Vec3> barycentric)
    {
        for (int step = 0; step < points.Length; step++)
        {
            int i = order.IsEmpty ? step : order[step];
            triangles[i] = Locate(points[i], out barycentric[i]);
        }
    }

    /// <summary>The vertex nearest to a unit vector, provided that the mesh is a Delaunay triangulation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NearestVertex(in Vec3 point)
    {
        int triangle = Locate(point, out Vec3 b);
        int nearest = mesh.Corners[(3 * triangle) + (b.X >= b.Y && b.X >= b.Z ? 0 : b.Y >= b.Z ? 1 : 2)];
        double least = mesh.Vertices[nearest].DistanceSquared(point);
        for (int from = -1; from != nearest && least > 0;)
        {
            from = nearest;
            foreach (int half in mesh.Outgoing(from))
            {
                double distance = mesh.Vertices[mesh.Head(half)].DistanceSquared(point);
                if (distance < least)
                {
                    nearest = mesh.Head(half);
                    least = distance;
                }
            }
        }

        return nearest;
    }

    /// <summary>
    /// Crosses any edge that has the point on its far side. Trying the two in random order keeps a walk from circling.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Walk(in Vec3 point)
    {
        Vec3[] vertices = mesh.Vertices;
        int[] corners = mesh.Corners;
        int[] twins = mesh.Twins;
        int entry = 3 * _triangle;
        if (Predicates.Orientation(vertices[corners[entry]], vertices[corners[entry + 1]], point) < 0)
            entry = twins[entry];

        for (long steps = 0; ; steps++)
        {
            int next = SphericalTriangulation.Next(entry);
            int previous = SphericalTriangulation.Previous(entry);
            ref Vec3 apex = ref vertices[corners[previous]];
            bool beyondNext = Predicates.Orientation(vertices[corners[next]], apex, point) < 0;
            bool beyondPrevious = Predicates.Orientation(apex, vertices[corners[entry]], point) < 0;
            if (!beyondNext && !beyondPrevious)
                break;
            if (steps > 64L * corners.Length)
                throw new ComputationException($"No triangle holds the point at {LonLat.Describe(point)}: the mesh is damaged.");

            _random = (_random * 1664525) + 1013904223;
            entry = twins[beyondNext && (!beyondPrevious || (int)_random < 0) ? next : previous];
        }

        _triangle = entry / 3;
        _frame = new BarycentricFrame(mesh.Triangle(_triangle));
    }
}
