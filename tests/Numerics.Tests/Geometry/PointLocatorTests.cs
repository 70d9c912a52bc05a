using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class PointLocatorTests
{
    private static readonly SphericalTriangulation Mesh =
        Delaunay.Of([.. Points.Random(300, 1), .. Points.Random(300, 2, 0, 0.1, 0, 0.1)]);

    [Fact]
    public void Coordinates_are_not_negative_and_give_the_point_back()
    {
        Vec3[] middles = [.. Enumerable.Range(0, 500).Select(
            half => (Mesh.Vertices[Mesh.Corners[half]] + Mesh.Vertices[Mesh.Head(half)]).Normalized())];
        AssertLocated([.. Mesh.Vertices, .. middles]);
        Gen.Frequency((6, Generators.Point()), (1, Generators.Point(0, 0.1, 0, 0.1))).Array[0, 350].Check(20, AssertLocated);
    }

    [Fact]
    public void The_nearest_vertex_is_the_one_that_a_full_search_finds()
    {
        var locator = new PointLocator(Mesh);
        Generators.Point().Check(
            500, point => Assert.Equal(Mesh.Vertices.MinBy(point.DistanceSquared), Mesh.Vertices[locator.NearestVertex(point)]));
    }

    private static void AssertLocated(Vec3[] points)
    {
        var located = LocatedPoints.Scattered(Mesh, points);

        Assert.Equal(Enumerable.Range(0, points.Length), located.Source.Order());
        for (int run = 0; run < located.Triangles.Length; run++)
        {
            (Vec3 a, Vec3 b, Vec3 c) = Mesh.Triangle(located.Triangles[run]);
            for (int i = located.First[run]; i < located.First[run + 1]; i++)
            {
                Assert.True(Math.Min(located.B1[i], Math.Min(located.B2[i], located.B3[i])) > -1e-9);
                Assert.InRange(((located.B1[i] * a) + (located.B2[i] * b) + (located.B3[i] * c) - points[located.Source[i]])
                    .Length(), 0, 1e-12);
            }
        }
    }
}
