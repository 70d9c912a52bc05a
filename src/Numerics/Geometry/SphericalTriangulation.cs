using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Triangles that cover the whole sphere. Triangle t has the counter-clockwise corners 3t, 3t + 1 and 3t + 2, and the same three
/// numbers name its half-edges: each runs from that corner to the next.
/// </summary>
internal sealed class SphericalTriangulation
{
    private readonly int[] _firstOutgoing;
    private readonly int[] _outgoing;

    /// <exception cref="ArgumentException">The triangles do not close up into a sphere.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SphericalTriangulation(Vec3[] vertices, int[] corners)
    {
        if (vertices.Length < 4 || corners.Length != 6L * (vertices.Length - 2)
            || corners.AsSpan().ContainsAnyExceptInRange(0, vertices.Length - 1))
            throw new ArgumentException("The triangles do not cover the sphere.", nameof(corners));

        Vertices = vertices;
        Corners = corners;
        (_firstOutgoing, _outgoing) = CountingSort.Group(corners, vertices.Length);
        Twins = new int[corners.Length];
        EdgeOf = new int[corners.Length];
        FirstEdge = new int[vertices.Length + 1];
        int edge = 0;
        for (int vertex = 0; vertex < vertices.Length; vertex++)
        {
            foreach (int half in Outgoing(vertex))
            {
                if (Head(half) <= vertex)
                    continue;

                int twin = FindHalfEdge(Head(half), vertex);
                Twins[half] = twin;
                Twins[twin] = half;
                EdgeOf[half] = EdgeOf[twin] = edge++;
            }

            FirstEdge[vertex + 1] = edge;
        }

        if (edge != EdgeCount)
            throw new ArgumentException("The triangles do not cover the sphere.", nameof(corners));
    }

    public Vec3[] Vertices { get; }

    /// <summary>The vertex at each corner.</summary>
    public int[] Corners { get; }

    /// <summary>For each half-edge, the one that runs the other way.</summary>
    public int[] Twins { get; }

    /// <summary>
    /// The edge of each half-edge. Edges are numbered by their lower vertex, then by the half-edge that leaves it.
    /// </summary>
    public int[] EdgeOf { get; }

    /// <summary>Vertex v is the lower end of the edges from FirstEdge[v] up to FirstEdge[v + 1].</summary>
    public int[] FirstEdge { get; }

    public int TriangleCount => Corners.Length / 3;

    public int EdgeCount => Corners.Length / 2;

    public long Bytes => (32L * Vertices.Length) + (16L * Corners.Length);

    public static int Next(int half) => half % 3 == 2 ? half - 2 : half + 1;

    public static int Previous(int half) => half % 3 == 0 ? half + 2 : half - 1;

    /// <summary>The vertex that a half-edge points to.</summary>
    public int Head(int half) => Corners[Next(half)];

    public ReadOnlySpan<int> Outgoing(int vertex) => _outgoing.AsSpan(_firstOutgoing[vertex].._firstOutgoing[vertex + 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SphericalTriangle Triangle(int triangle) =>
        new(Vertices[Corners[3 * triangle]], Vertices[Corners[(3 * triangle) + 1]], Vertices[Corners[(3 * triangle) + 2]]);

    /// <summary>The lengths of the edges in radians; the median is that of a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public EdgeLengths EdgeLengths()
    {
        double shortest = 4;
        double longest = 0;
        List<double> sample = [];
        for (int half = 0, stride = 1 + (Corners.Length / 1000); half < Corners.Length; half++)
        {
            double squared = Vertices[Corners[half]].DistanceSquared(Vertices[Head(half)]);
            shortest = Math.Min(shortest, squared);
            longest = Math.Max(longest, squared);
            if (half % stride == 0)
                sample.Add(squared);
        }

        static double Angle(double squaredChord) => 2 * Math.Asin(Math.Sqrt(squaredChord) / 2);
        return new(Angle(shortest), Angle(Selection.Median(sample)), Angle(longest));
    }

    /// <summary>The same triangles with vertex order[i] as vertex i, and sorted by their lowest vertex.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SphericalTriangulation Renumbered(int[] order)
    {
        var vertices = new Vec3[order.Length];
        int[] rank = new int[order.Length];
        for (int i = 0; i < order.Length; i++)
        {
            vertices[i] = Vertices[order[i]];
            rank[order[i]] = i;
        }

        int[] corners = new int[Corners.Length];
        int next = 0;
        for (int i = 0; i < order.Length; i++)
        {
            foreach (int half in Outgoing(order[i]))
            {
                int second = rank[Head(half)];
                int third = rank[Corners[Previous(half)]];
                if (second > i && third > i)
                {
                    corners[next++] = i;
                    corners[next++] = second;
                    corners[next++] = third;
                }
            }
        }

        return new SphericalTriangulation(vertices, corners);
    }

    /// <summary>Searches round the end with fewer neighbours, which keeps the total linear however high a degree gets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FindHalfEdge(int from, int to)
    {
        bool atTail = Outgoing(from).Length <= Outgoing(to).Length;
        foreach (int near in Outgoing(atTail ? from : to))
        {
            int half = atTail ? near : Previous(near);
            if (Corners[half] == from && Head(half) == to)
                return half;
        }

        throw new ArgumentException("An edge has a triangle on one side only.");
    }
}

internal readonly record struct EdgeLengths(double Shortest, double Median, double Longest);
