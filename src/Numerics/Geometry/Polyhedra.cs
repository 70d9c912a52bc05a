namespace Starfit.Numerics.Geometry;

/// <summary>The octahedron and the icosahedron, and the meshes that come from refining them.</summary>
internal static class Polyhedra
{
    /// <summary>The length of an edge of the icosahedron, in radians.</summary>
    public static readonly double IcosahedronEdge = Math.Atan(2);

    /// <summary>Has its vertices on the axes. Each refinement splits every triangle in four at its edges' midpoints.</summary>
    public static SphericalTriangulation Octahedron(int refinements) => Refined(
        Bipyramid([new(1, 0, 0), new(0, 1, 0), new(-1, 0, 0), new(0, -1, 0)]), refinements);

    /// <summary>Has a vertex at each pole, and one on the prime meridian north of the equator.</summary>
    public static SphericalTriangulation Icosahedron(int refinements)
    {
        double latitude = 90 - double.RadiansToDegrees(IcosahedronEdge);
        Vec3[] belt = [.. Enumerable.Range(0, 10).Select(i => LonLat.ToPoint(36 * i, i % 2 == 0 ? latitude : -latitude))];
        var corners = new List<int>();
        for (int upper = 0; upper < 10; upper += 2)
        {
            int lower = upper + 1;
            int nextUpper = (upper + 2) % 10;
            int nextLower = (upper + 3) % 10;
            corners.AddRange([10, upper, nextUpper, upper, lower, nextUpper, lower, nextLower, nextUpper, 11, nextLower, lower]);
        }

        return Refined(new SphericalTriangulation([.. belt, new(0, 0, 1), new(0, 0, -1)], [.. corners]), refinements);
    }

    /// <summary>
    /// The points that cut each edge of a skewed icosahedron into <paramref name="frequency"/> equal arcs, and fill its faces to
    /// match. Points on the icosahedron's edges come more than once.
    /// </summary>
    public static Vec3[] IcosahedralLattice(int frequency)
    {
        SphericalTriangulation icosahedron = Icosahedron(0);
        double Weight(int steps) => Math.Sin(IcosahedronEdge * steps / frequency);
        var points = new List<Vec3>();
        for (int face = 0; face < icosahedron.TriangleCount; face++)
        {
            (Vec3 a, Vec3 b, Vec3 c) = icosahedron.Triangle(face);
            for (int i = 0; i <= frequency; i++)
            {
                for (int j = 0; i + j <= frequency; j++)
                    points.Add(((Weight(i) * a) + (Weight(j) * b) + (Weight(frequency - i - j) * c)).Skewed().Normalized());
            }
        }

        return [.. points];
    }

    private static SphericalTriangulation Bipyramid(Vec3[] equator)
    {
        int count = equator.Length;
        var corners = new List<int>();
        for (int i = 0; i < count; i++)
            corners.AddRange([count, i, (i + 1) % count, count + 1, (i + 1) % count, i]);
        return new SphericalTriangulation([.. equator, new(0, 0, 1), new(0, 0, -1)], [.. corners]);
    }

    private static SphericalTriangulation Refined(SphericalTriangulation mesh, int refinements)
    {
        for (int level = 0; level < refinements; level++)
        {
            int count = mesh.Vertices.Length;
            var vertices = new Vec3[count + mesh.EdgeCount];
            mesh.Vertices.CopyTo(vertices, 0);
            int[] corners = new int[4 * mesh.Corners.Length];
            for (int half = 0; half < mesh.Corners.Length; half++)
            {
                int middle = count + mesh.EdgeOf[half];
                vertices[middle] = (vertices[mesh.Corners[half]] + vertices[mesh.Head(half)]).Normalized();
                corners[3 * half] = mesh.Corners[half];
                corners[(3 * half) + 1] = middle;
                corners[(3 * half) + 2] = count + mesh.EdgeOf[SphericalTriangulation.Previous(half)];
                corners[(3 * mesh.Corners.Length) + half] = middle;
            }

            mesh = new SphericalTriangulation(vertices, corners);
        }

        return mesh;
    }
}
