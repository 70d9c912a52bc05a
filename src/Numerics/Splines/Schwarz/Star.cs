using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>A range of vertices that a sub-domain owns, and the triangles within some rings of them (Baramidze, 5.8).</summary>
internal sealed class Star
{
    private readonly int[] _corners;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Star(SphericalTriangulation mesh, int firstVertex, int endVertex, int rings)
    {
        FirstVertex = firstVertex;
        EndVertex = endVertex;
        _corners = mesh.Corners;
        HashSet<int> reached = [];
        HashSet<int> triangles = [];
        List<int> ring = new(endVertex - firstVertex);
        for (int vertex = firstVertex; vertex < endVertex; vertex++)
            ring.Add(vertex);

        for (int step = 0; step < rings && ring.Count > 0; step++)
        {
            List<int> next = [];
            foreach (int vertex in ring)
            {
                foreach (int half in mesh.Outgoing(vertex))
                {
                    triangles.Add(half / 3);
                    if (!Owns(mesh.Head(half)) && reached.Add(mesh.Head(half)))
                        next.Add(mesh.Head(half));
                }
            }

            ring = next;
        }

        Rim = [.. ring];
        Triangles = new int[triangles.Count];
        triangles.CopyTo(Triangles);
        Array.Sort(Triangles);
    }

    public int FirstVertex { get; }

    public int EndVertex { get; }

    /// <summary>In rising order.</summary>
    public int[] Triangles { get; }

    /// <summary>The vertices of the last ring, which alone may touch triangles outside the star.</summary>
    public HashSet<int> Rim { get; }

    public static Star Whole(SphericalTriangulation mesh) => new(mesh, 0, mesh.Vertices.Length, 1);

    public bool Owns(int vertex) => vertex >= FirstVertex && vertex < EndVertex;

    /// <summary>
    /// A triangle belongs with its lowest vertex, which in a mesh cut by <see cref="Subdomains"/> is its first.
    /// </summary>
    public bool OwnsTriangle(int triangle) => Owns(_corners[3 * triangle]);

    public bool Touches(int triangle) =>
        OwnsTriangle(triangle) || Owns(_corners[(3 * triangle) + 1]) || Owns(_corners[(3 * triangle) + 2]);
}
