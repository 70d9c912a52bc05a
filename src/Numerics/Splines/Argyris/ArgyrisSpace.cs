using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines.Argyris;

/// <summary>
/// The unknowns of the Argyris element, which users know as the quintic element: the C¹ quintic spline that is C² at vertices.
/// A vertex has six: the value, and the first (1, 2) and covariant second (11, 12, 22) derivatives in its
/// <see cref="Vec3.TangentFrame"/>. An edge has one: the derivative at its midpoint towards the left of the way from its lower to
/// its higher vertex. Each vertex's unknowns are followed by those of the edges whose lower end it is, so a range of vertices
/// owns a range of unknowns.
/// </summary>
internal static class ArgyrisSpace
{
    public const int PerVertex = 6;

    /// <summary>The unknowns of one triangle: six for each corner, then one for each half-edge.</summary>
    public const int PerTriangle = 21;

    /// <summary>The entries of the lower triangle of an element matrix.</summary>
    public const int PackedSize = PerTriangle * (PerTriangle + 1) / 2;

    /// <summary>
    /// The order of the Bézier coefficients of a triangle. With j and k the corners after i, coefficients 6i to 6i + 5 are
    /// i⁵, i⁴j, i⁴k, i³j², i³jk and i³k², and coefficient 18 + i is i²j²k.
    /// </summary>
    public static readonly BernsteinBasis Basis = new(new PieceShape(5, 1),
    [
        new(5, 0, 0), new(4, 1, 0), new(4, 0, 1), new(3, 2, 0), new(3, 1, 1), new(3, 0, 2),
        new(0, 5, 0), new(0, 4, 1), new(1, 4, 0), new(0, 3, 2), new(1, 3, 1), new(2, 3, 0),
        new(0, 0, 5), new(1, 0, 4), new(0, 1, 4), new(2, 0, 3), new(1, 1, 3), new(0, 2, 3),
        new(2, 2, 1), new(1, 2, 2), new(2, 1, 2),
    ]);

    public static int UnknownCount(SphericalTriangulation mesh) => FirstUnknown(mesh, mesh.Vertices.Length);

    public static int FirstUnknown(SphericalTriangulation mesh, int vertex) => (PerVertex * vertex) + mesh.FirstEdge[vertex];

    public static int EdgeUnknown(SphericalTriangulation mesh, int half) =>
        (PerVertex * (Math.Min(mesh.Corners[half], mesh.Head(half)) + 1)) + mesh.EdgeOf[half];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UnknownsOf(SphericalTriangulation mesh, int triangle, Span<int> unknowns)
    {
        for (int corner = 0; corner < 3; corner++)
        {
            int half = (3 * triangle) + corner;
            int first = FirstUnknown(mesh, mesh.Corners[half]);
            for (int i = 0; i < PerVertex; i++)
                unknowns[(PerVertex * corner) + i] = first + i;
            unknowns[(3 * PerVertex) + corner] = EdgeUnknown(mesh, half);
        }
    }

    /// <summary>
    /// The vertex that an unknown is listed under, and its place there: under six for the vertex's own, else an edge's.
    /// </summary>
    public static (int Vertex, int Slot) Find(SphericalTriangulation mesh, int unknown)
    {
        int low = 0;
        int high = mesh.Vertices.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (FirstUnknown(mesh, middle) <= unknown)
                low = middle;
            else
                high = middle - 1;
        }

        return (low, unknown - FirstUnknown(mesh, low));
    }

    /// <summary>The half-edge that leaves a vertex along the edge in one of its slots.</summary>
    public static int HalfEdgeOf(SphericalTriangulation mesh, int vertex, int slot)
    {
        foreach (int half in mesh.Outgoing(vertex))
        {
            if (mesh.EdgeOf[half] == mesh.FirstEdge[vertex] + slot - PerVertex)
                return half;
        }

        throw new ArgumentOutOfRangeException(nameof(slot));
    }

    /// <summary>
    /// A bound on how far the spline moves anywhere when one unknown changes by 1, if its triangles are not thin.
    /// </summary>
    public static double Reach(SphericalTriangulation mesh, int unknown)
    {
        (int vertex, int slot) = Find(mesh, unknown);
        if (slot == 0)
            return 1;

        double longest = 0;
        foreach (int half in mesh.Outgoing(vertex))
            longest = Math.Max(longest, mesh.Vertices[vertex].DistanceSquared(mesh.Vertices[mesh.Head(half)]));
        return slot is >= 3 and < PerVertex ? longest / 20 : 0.4 * Math.Sqrt(longest);
    }
}
