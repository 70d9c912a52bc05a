using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class TriangleIndexTests
{
    private static readonly Vec3[] Crowd = Points.Random(5000, 2, south: 10, north: 10.5, west: 179.7, east: 180.3);

    private static readonly Dictionary<string, Func<SphericalTriangulation>> Meshes = new()
    {
        ["eight triangles"] = () => Polyhedra.Octahedron(0),
        ["even"] = () => Polyhedra.Icosahedron(4),
        ["crowded across the date line"] = () => Delaunay.Of([.. Points.Random(60, 1), .. Crowd]),
    };

    public static TheoryData<string> Names => [.. Meshes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_point_is_found_in_a_triangle_that_holds_it(string name)
    {
        SphericalTriangulation mesh = Meshes[name]();
        var index = new TriangleIndex(mesh);
        AssertFound(mesh, index, [(0, 90), (77, -90), (180, 0), (-180, 0), (360, 45), (-360, -45), (540, 10.2)]);
        AssertFound(mesh, index, [.. mesh.Vertices.Select(LonLat.Of)]);
        Gen.OneOf(Generators.Point(), Generators.Point(9.9, 10.6, 179.6, 180.4)).Select(LonLat.Of).Array[0, 600]
            .Check(20, places => AssertFound(mesh, index, places));
    }

    private static void AssertFound(SphericalTriangulation mesh, TriangleIndex index, (double Lon, double Lat)[] places)
    {
        Vec3[] points = [.. places.Select(place => LonLat.ToPoint(place.Lon, place.Lat))];

        Func<double, double, int>[] guesses = [index.Guess, index.RoughGuess, (_, _) => 0];
        foreach (var guess in guesses)
        {
            int[] triangles = [.. places.Select(place => guess(place.Lon, place.Lat))];
            var weights = new Vec3[points.Length];
            index.Locate(points, triangles, weights);
            for (int i = 0; i < points.Length; i++)
            {
                Assert.InRange(Math.Min(weights[i].X, Math.Min(weights[i].Y, weights[i].Z)), -1e-9, 1);
                Assert.InRange(mesh.Triangle(triangles[i]).Combine(weights[i]).DistanceSquared(points[i]), 0, 1e-18);
            }
        }
    }
}
