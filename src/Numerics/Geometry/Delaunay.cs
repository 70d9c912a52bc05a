using System.Numerics;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Spherical Delaunay triangulations in expected N log N time, of any points in any order. Repeated points become one vertex.
/// Where the points leave about a hemisphere empty, up to six extra vertices close the mesh.
/// </summary>
internal static class Delaunay
{
    // A circumcentre is added where the circumradius exceeds the shortest edge by this factor. Above 1, each new edge is longer
    // than the edge that caused it, so refinement ends and the shortest edge of the mesh stays as it was.
    private const double MaxRadiusToEdge = 1.25;

    // Gaps count as such from this multiple of the median circumradius. Empirical.
    private const double GapSize = 8;

    public static SphericalTriangulation Of(ReadOnlySpan<Vec3> points) => Build(points).ToTriangulation();

    /// <summary>Delaunay refinement: vertices are added until no angle is under about 23°, so sizes change gradually.</summary>
    public static SphericalTriangulation Graded(ReadOnlySpan<Vec3> points) => Refine(Build(points), 0);

    /// <summary>As <see cref="Graded"/>, but vertices are added only in gaps much wider than the spacing of the points.</summary>
    public static SphericalTriangulation WithGapsFilled(ReadOnlySpan<Vec3> points)
    {
        DelaunayBuilder builder = Build(points);
        var radii = new List<double>();
        for (int t = 0; t < builder.TriangleSlots; t += 1 + (builder.TriangleSlots / 4096))
        {
            if (builder.TryGetTriangle(t, out SphericalTriangle triangle))
                radii.Add((triangle.Circumcentre() - triangle.A).Length());
        }

        return Refine(builder, GapSize * Selection.Median(radii));
    }

    private static DelaunayBuilder Build(ReadOnlySpan<Vec3> points)
    {
        var builder = new DelaunayBuilder(points.Length);
        Span<bool> isPoint = stackalloc bool[DelaunayBuilder.ScaffoldVertices];
        isPoint.Clear();
        foreach (int index in InsertionOrder(points))
        {
            int vertex = builder.Insert(points[index]);
            if (vertex < isPoint.Length)
                isPoint[vertex] = true;
        }

        for (int vertex = 0; vertex < isPoint.Length; vertex++)
        {
            if (!isPoint[vertex])
                builder.TryRemove(vertex);
        }

        return builder;
    }

    /// <summary>
    /// Random rounds, each four times the last, and each along the space-filling curve: the randomness bounds the flips and the
    /// curve keeps the walks short. The draw depends on the place along the curve, not on the order given.
    /// </summary>
    private static int[] InsertionOrder(ReadOnlySpan<Vec3> points)
    {
        const int Rounds = 16;
        int[] alongCurve = MortonOrder.Of(points);
        int[] round = new int[points.Length];
        for (int i = 0; i < round.Length; i++)
            round[i] = Math.Max(0, Rounds - 1 - (BitOperations.TrailingZeroCount(Scramble.Of((ulong)i)) / 2));

        int[] order = CountingSort.Group(round, Rounds).Members;
        for (int i = 0; i < order.Length; i++)
            order[i] = alongCurve[order[i]];
        return order;
    }

    private static SphericalTriangulation Refine(DelaunayBuilder builder, double minRadius)
    {
        for (bool changed = true; changed;)
        {
            int before = builder.TriangleSlots;
            for (int t = 0; t < builder.TriangleSlots; t++)
            {
                if (!builder.TryGetTriangle(t, out SphericalTriangle triangle))
                    continue;

                Vec3 centre = triangle.Circumcentre();
                if ((centre - triangle.A).Length() > Math.Max(minRadius, MaxRadiusToEdge * triangle.ShortestChord()))
                    builder.Insert(centre, t);
            }

            changed = builder.TriangleSlots > before;
        }

        return builder.ToTriangulation();
    }
}
