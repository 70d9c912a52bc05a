using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class DelaunayTests
{
    private static readonly Dictionary<string, (Vec3[] Points, int Distinct, bool Closed)> Cases = new()
    {
        ["random"] = (Points.Random(3000, 1), 3000, true),
        ["each site three times"] = ([.. Points.Random(500, 2), .. Points.Random(500, 2), .. Points.Random(500, 2)], 500, true),
        ["grid with poles and both date lines"] = ([.. Grid(-180, 180, -90, 90, 10)], (36 * 17) + 2, true),
        ["equator first"] = ([.. Points.Random(100, 3, 0, 0), .. Points.Random(100, 4)], 200, true),
        ["octahedron"] = (Polyhedra.Octahedron(0).Vertices, 6, true),
        ["the scaffold itself"] = ([.. Polyhedra.Octahedron(0).Vertices.Select(v => v.Skewed())], 6, true),
        ["great circle"] = (Points.Random(300, 5, 0, 0), 300, false),
        ["tilted small circle"] = ([.. Points.Random(300, 6, 50, 50).Select(p => p.Skewed())], 300, false),
        ["hemisphere"] = (Points.Random(1000, 7, 0, 90), 1000, false),
        ["across the date line"] = (Points.Random(1000, 8, 10, 12, 179, 181), 1000, false),
        ["a few hundred metres"] = ([.. Grid(7, 7.004, 46, 46.004, 0.0005)], 81, false),
        ["one site"] = (Points.Random(1, 9), 1, false),
        ["three sites"] = (Points.Random(3, 10), 3, false),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_site_is_a_vertex_of_a_Delaunay_cover_of_the_sphere(string name)
    {
        (Vec3[] points, int distinct, bool closed) = Cases[name];
        SphericalTriangulation mesh = Delaunay.Of(points);

        AssertCoversSphere(mesh);
        Assert.InRange(mesh.Vertices.Length, distinct, closed ? distinct : distinct + DelaunayBuilder.ScaffoldVertices);
        Assert.All(points, point => Assert.Contains(mesh.Vertices, vertex => vertex.DistanceSquared(point) < 1e-28));
        for (int half = 0; half < mesh.Corners.Length; half++)
        {
            (Vec3 a, Vec3 b, Vec3 c) = mesh.Triangle(half / 3);
            Assert.True(Predicates.InCircle(
                a, b, c, mesh.Vertices[mesh.Corners[SphericalTriangulation.Previous(mesh.Twins[half])]]) <= 0);
        }
    }

    [Fact]
    public void The_order_of_the_sites_changes_nothing_even_where_circles_tie()
    {
        Vec3[] points = [.. Grid(0, 350, -80, 80, 10)];
        SphericalTriangulation first = Delaunay.Of(points);
        Gen.Shuffle(points).Check(5, shuffled =>
        {
            SphericalTriangulation second = Delaunay.Of(shuffled);
            Assert.Equal(first.Vertices, second.Vertices);
            Assert.Equal(first.Corners, second.Corners);
        });
    }

    [Fact]
    public void Grading_removes_thin_triangles_and_keeps_the_shortest_edge()
    {
        Vec3[] points = Points.Random(300, 1, 10, 12, 20, 22);
        SphericalTriangulation mesh = Delaunay.Graded(points);
        AssertCoversSphere(mesh);
        Assert.Equal(Delaunay.Of(points).EdgeLengths().Shortest, mesh.EdgeLengths().Shortest);
        Assert.All(
            Enumerable.Range(0, mesh.TriangleCount).Select(mesh.Triangle),
            t => Assert.InRange((t.Circumcentre() - t.A).Length() / t.ShortestChord(), 0.5, 1.2501));
    }

    [Fact]
    public void Gaps_are_filled_only_where_there_are_gaps()
    {
        Assert.Equal(2000, Delaunay.WithGapsFilled(Points.Random(2000, 1)).Vertices.Length);
        Assert.InRange(Delaunay.WithGapsFilled(Points.Random(2000, 1, 0, 10, 0, 10)).Vertices.Length, 2020, 2400);
    }

    [Theory]
    [InlineData(0, 6, 12)]
    [InlineData(2, 66, 162)]
    public void Refined_polyhedra_cover_the_sphere(int refinements, int octahedronVertices, int icosahedronVertices)
    {
        AssertCoversSphere(Polyhedra.Octahedron(refinements));
        AssertCoversSphere(Polyhedra.Icosahedron(refinements));
        Assert.Equal(octahedronVertices, Polyhedra.Octahedron(refinements).Vertices.Length);
        Assert.Equal(icosahedronVertices, Polyhedra.Icosahedron(refinements).Vertices.Length);
    }

    private static void AssertCoversSphere(SphericalTriangulation mesh)
    {
        SphericalTriangle[] triangles = [.. Enumerable.Range(0, mesh.TriangleCount).Select(mesh.Triangle)];
        Assert.All(triangles, t => Assert.Equal(1, Predicates.Orientation(t.A, t.B, t.C)));
        Assert.Equal(4 * Math.PI, triangles.Sum(t => t.Area()), 1e-9);
    }

    private static IEnumerable<Vec3> Grid(double west, double east, double south, double north, double step) =>
        from row in Enumerable.Range(0, 1 + (int)Math.Round((north - south) / step))
        from column in Enumerable.Range(0, 1 + (int)Math.Round((east - west) / step))
        select LonLat.ToPoint(west + (column * step), south + (row * step));
}
