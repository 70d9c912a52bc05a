using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Harmonics;

public sealed class SphereSeriesTests
{
    private const int Degree = 25;

    private static readonly double[] Series = Points.Numbers(SphericalHarmonics.Count(Degree), 4);

    [Theory]
    [InlineData(false, 0, 9)]
    [InlineData(false, 0.97, 1.03)]
    [InlineData(false, 1.2, 1.2)]
    [InlineData(true, 0.9, 1.3)]
    public void Each_node_is_continued_to_its_own_radius(bool exterior, double low, double high)
    {
        Nodes nodes = Points.OnSphere(400, 1);
        double[] radii = [.. Enumerable.Range(0, nodes.Count).Select(i => low + ((high - low) * Math.Pow(i / 399.0, 2)))];
        double[] expected =
            [.. radii.Select((r, i) => Plain(nodes[0][i], nodes[1][i], l => Math.Pow(r, exterior || r > 1 ? -l - 1 : l)))];
        double[] actual = Continuation.Fields(Series, nodes, radii, exterior, slopes: false)[0];
        Assert.InRange(Points.MaxDifference(actual, expected) / expected.Max(Math.Abs), 0, 1e-12);
    }

    [Fact]
    public void Slopes_match_differences_even_at_a_pole()
    {
        const double Step = 1e-6;
        var nodes = new Nodes([40, -100, 10, 75], [20, -65, 90, -90]);
        double[][] fields = Continuation.Fields(Series, nodes, [1, 1, 1, 1], exterior: false, slopes: true);
        for (int i = 0; i < nodes.Count; i++)
        {
            Vec3 point = LonLat.ToPoint(nodes[0][i], nodes[1][i]);
            (Vec3 east, Vec3 north) = LonLat.Compass(nodes[0][i], nodes[1][i]);
            double At(Vec3 shift) => Plain(LonLat.Of(point + shift).Longitude, LonLat.Of(point + shift).Latitude, _ => 1);
            Assert.Equal((At(Step * east) - At(-Step * east)) / (2 * Step), fields[1][i], 1e-5);
            Assert.Equal((At(Step * north) - At(-Step * north)) / (2 * Step), fields[2][i], 1e-5);
        }
    }

    [Fact]
    public void Voronoi_cells_cover_the_sphere_and_twins_share_one()
    {
        Vec3[] corners = [new(1, 0, 0), new(-1, 0, 0), new(0, 1, 0), new(0, -1, 0), new(0, 0, 1), new(0, 0, -1), new(1, 0, 0)];
        Assert.InRange(
            Points.MaxDifference(Voronoi.Areas(corners).Select(area => 3 * area / Math.PI), [1, 2, 2, 2, 2, 2, 1]), 0, 1e-12);

        Vec3[] clustered = [.. Points.Random(15, 1), .. Points.Random(40, 2, south: 40)];
        double[] areas = Voronoi.Areas(clustered);
        Assert.Equal(4 * Math.PI, areas.Sum(), 1e-10);
        const int Darts = 50_000;
        foreach ((int site, int hits) in Points.Random(Darts, 3).CountBy(
            dart => clustered.Index().MaxBy(p => p.Item.Dot(dart)).Index))
            Assert.Equal(hits, areas[site] * Darts / (4 * Math.PI), 4 * Math.Sqrt(hits));
    }

    private static double Plain(double longitude, double latitude, Func<int, double> factor) =>
        Vectors.Dot(SphericalHarmonics.At(Degree, longitude, latitude),
            Vectors.Times(Series, SphericalHarmonics.PerDegree(Degree, factor)));
}
