using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Tests.Splines;

public class AutomaticMeshTests
{
    private static readonly Site[] North =
        SiteSample.AlongCurve([.. Points.Random(60_000, 1, 30, 90).Select(p => new Site(p, 0, 1))]);

    [Theory]
    [InlineData(1.0)]
    [InlineData(2.7)]
    [InlineData(9.0)]
    public void The_shortest_edge_is_near_the_resolution_and_never_under_it(double degrees)
    {
        double resolution = double.DegreesToRadians(degrees);
        Assert.InRange(
            DensityTree.Grow(North, MeshRule.For(resolution, null)).Triangulate().EdgeLengths().Shortest / resolution, 1, 1.25);
    }

    [Fact]
    public void The_mesh_is_fine_where_the_data_are_and_coarse_under_heavy_smoothing()
    {
        Vec3[] light = DensityTree.Grow(North, MeshRule.For(0.03, new Penalty(1e-9, 0))).Triangulate().Vertices;
        Vec3[] heavy = DensityTree.Grow(North, MeshRule.For(0.03, new Penalty(10, 0))).Triangulate().Vertices;
        Assert.True(light.Count(v => v.Z > 0.5) > 30 * light.Count(v => v.Z < -0.5));
        Assert.True(light.Length > 10 * heavy.Length);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e-4)]
    public void A_sample_gives_about_the_mesh_of_all_its_rows(double smoothing)
    {
        const double Share = 0.05;
        var rule = MeshRule.For(0.015, new Penalty(smoothing, 0));
        Site[] sample = [.. North.Where((_, i) =>
            Scramble.Of((ulong)i) % 20 == 0).Select(site => site with { Weight = 1 / Share })];
        int Cells(Site[] sites, MeshRule by, Func<double, bool> atHeight) =>
            DensityTree.Grow(sites, by).Cells.Count(cell => atHeight(cell.Triangle.Centre().Z));

        double ofAll = Cells(North, rule, z => z > 0.5);
        Assert.InRange(Cells(sample, rule with { Share = Share }, z => z > 0.5) / ofAll, 0.8, 1.25);
        Assert.Equal(Cells(North, rule, z => z < 0.2), Cells(sample, rule with { Share = Share }, z => z < 0.2));
    }

    [Fact]
    public void A_mesh_for_very_many_rows_stops_at_its_limit_and_says_so()
    {
        DensityTree tree = DensityTree.Grow(North, MeshRule.For(1e-4, null) with { Share = 1e-4 });
        Assert.True(tree.IsCapped);
        Assert.InRange(tree.Cells.Count, MeshRule.MaxCells / 4, MeshRule.MaxCells);
        Assert.False(DensityTree.Grow(North, MeshRule.For(0.05, null) with { Share = 1e-4 }).IsCapped);
    }

    [Fact]
    public void A_survey_finds_the_density_and_the_gap_of_random_sites()
    {
        Survey survey = Survey.Of(DensityTree.Grow(North, MeshRule.For(0.05, null)));
        double density = North.Length / Math.PI;
        Assert.InRange(survey.Density / density, 0.9, 1.1);
        Assert.InRange(survey.Gap / Math.Sqrt(Math.Log(2) / Math.PI / density), 0.7, 1.4);
    }

    [Fact]
    public void A_thinned_sample_keeps_the_total_weight_and_ignores_the_order()
    {
        Vec3[] points = Points.Random(50_000, 2);
        Site[] Draw(Vec3[] given) => SiteSample.AlongCurve(SiteSample.Draw(
            [.. given.Select(point => LonLat.Of(point).Longitude)], [.. given.Select(point => LonLat.Of(point).Latitude)],
            new double[given.Length], [], 0, 0.1));
        Assert.InRange(Draw(points).Sum(site => site.Weight), 48_000, 52_000);
        Assert.Equal(Draw(points), Draw([.. points.Reverse()]));
    }

    [Fact]
    public void Subdomains_are_even_in_size_and_compact()
    {
        (SphericalTriangulation mesh, int[] first) = Subdomains.Cut(Polyhedra.Icosahedron(5), 1000);
        Assert.Equal(12, first.Length - 1);
        for (int i = 0; i < 12; i++)
        {
            Assert.InRange(first[i + 1] - first[i], 853, 854);
            Assert.InRange(new Star(mesh, first[i], first[i + 1], 1).Rim.Count, 100, 160);
        }
    }
}
