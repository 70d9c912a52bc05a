using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

public class MultipleStarTests
{
    private static readonly Site[] WithGaps =
        Fit.Sites(20_000, Fit.Wavy, 0.1, p => p.Z < 0.88 && p.AngleTo(LonLat.ToPoint(20, -10)) > 0.6);

    private static readonly SplineSettings Uniform =
        new() { Mesh = MeshKind.Icosahedron, Refinements = 4, Tension = 0, UnitSize = 150 };

    private static readonly Dictionary<string, SplineSettings> Cases = new()
    {
        ["light smoothing"] = Uniform with { Smoothing = 1e-6 },
        ["heavy smoothing"] = Uniform with { Smoothing = 30 },
        ["tension"] = Uniform with { Smoothing = 1e-4, Tension = 1 },
        ["two rings"] = Uniform with { Smoothing = 1e-3, Rings = 2 },
        ["a loose tolerance"] = Uniform with { Smoothing = 1e-3, Tolerance = 1e-3 },
        ["a tight tolerance"] = Uniform with { Smoothing = 1e-3, Tolerance = 1e-9 },
        ["automatic mesh"] = new() { Smoothing = 1e-5, Tension = 0, Resolution = 3, UnitSize = 200 },
        ["interpolation"] = new() { Interpolate = true, UnitSize = 300 },
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Tier", "Full")]
    public async Task Stars_come_within_the_tolerance_of_the_global_solve_with_a_polar_cap_and_a_continent_missing(string name)
    {
        SplineSettings settings = Cases[name];
        Site[] sites = settings.Interpolate ? WithGaps[..3000] : WithGaps;
        Fit stars = await Fit.Of(sites, settings);
        Fit global = await Fit.Of(sites, settings with { Global = true });

        double distance = stars.DistanceTo(global) / (sites.Max(site => site.Value) - sites.Min(site => site.Value));
        Assert.InRange(stars["subdomains"], 10, 30);
        Assert.Equal(1, global["subdomains"]);
        Assert.InRange(distance, double.Epsilon, stars["estimated_distance"]);
        Assert.InRange(stars["estimated_distance"], 0, settings.Tolerance ?? 1e-6);
    }

    [Fact]
    public async Task With_guessed_rims_one_round_gets_nearer_with_every_ring()
    {
        Site[] sites = Fit.Sites(1500, Fit.Smooth);
        var settings = new SplineSettings { Interpolate = true, UnitSize = 100, Tolerance = 1 };
        Fit global = await Fit.Of(sites, settings with { Global = true });
        double last = 1e-2;
        foreach (int rings in new[] { 2, 4, 6 })
        {
            Fit stars = await Fit.Of(sites, settings with { Rings = rings });
            Assert.Equal(1, stars["rounds"]);
            Assert.InRange(stars.DistanceTo(global), 0, Math.Min(last / 5, stars["estimated_distance"]));
            last = stars.DistanceTo(global);
        }
    }

    [Theory]
    [InlineData(false, 0, 1)]
    [InlineData(true, 0, 2)]
    [InlineData(true, 0.3, 2)]
    [Trait("Tier", "Full")]
    public async Task Guessed_rims_are_widened_until_the_stars_are_near_the_global_solve(bool rough, double gap, int leastRounds)
    {
        Site[] sites = Fit.Sites(
            rough ? 4000 : 12_000, p => Fit.Smooth(p) + (rough && p.X > 0.7 ? Fit.Wavy(4 * p) : 0), covered: p => p.Z < 1 - gap);
        var settings = new SplineSettings { Interpolate = true, UnitSize = 250, Tolerance = 1e-3 };
        Fit stars = await Fit.Of(sites, settings);
        Fit global = await Fit.Of(sites, settings with { Global = true });

        double distance = stars.DistanceTo(global) / (sites.Max(site => site.Value) - sites.Min(site => site.Value));
        Assert.InRange(stars["rounds"], leastRounds, rough ? 30 : 1);
        Assert.InRange(distance, double.Epsilon, stars["estimated_distance"]);
        Assert.InRange(stars["estimated_distance"], 0, 1e-3);
    }

    [Fact]
    public async Task The_stitched_spline_is_C1_across_borders_even_where_the_stars_disagree()
    {
        Site[] sites = Fit.Sites(400, _ => 0, noise: 1);
        var settings = new SplineSettings { Interpolate = true, UnitSize = 25, Rings = 1, Tolerance = 1e6 };
        Fit stars = await Fit.Of(sites, settings);
        Assert.True(stars.DistanceTo(await Fit.Of(sites, settings with { Global = true })) > 0.1);

        SphericalTriangulation mesh = stars.Spline.Mesh;
        for (int half = 0; half < mesh.Corners.Length; half++)
        {
            // One-sided differences of second order, which see only their own side's piece.
            const double Step = 1e-7;
            Vec3 a = mesh.Vertices[mesh.Corners[half]];
            Vec3 b = mesh.Vertices[mesh.Head(half)];
            Vec3 point = ((0.3 * a) + (0.7 * b)).Normalized();
            Vec3 across = a.Cross(b).Normalized();
            double[] s =
                stars.Spline.Evaluate([.. new[] { -3, -2, -1, 1, 2, 3 }.Select(k => (point + (k * Step * across)).Normalized())]);
            double left = ((2.5 * s[2]) - (4 * s[1]) + (1.5 * s[0])) / Step;
            double right = -((2.5 * s[3]) - (4 * s[4]) + (1.5 * s[5])) / Step;
            Assert.Equal((3 * s[2]) - (3 * s[1]) + s[0], (3 * s[3]) - (3 * s[4]) + s[5], 1e-10);
            Assert.Equal(left, right, 1e-4 * (1 + Math.Abs(left)));
        }
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Neither_the_threads_nor_the_memory_change_a_bit()
    {
        var settings = new SplineSettings { UnitSize = 300 };
        Site[] sites = WithGaps[..2500];
        Assert.Equal((await Fit.Of(sites, settings, threads: 1)).Model,
            (await Fit.Of(sites, settings, threads: 3, memory: 16 << 20)).Model);
    }

    [Fact]
    public async Task A_tolerance_that_rounding_forbids_ends_with_a_warning()
    {
        Fit fit = await Fit.Of(WithGaps[..2000], Uniform with { Refinements = 3, Smoothing = 1, Tolerance = 1e-18 });
        Assert.Contains(
            "short of the tolerance", Assert.Single(fit.Report["warnings"].AsArray()).ToString(), StringComparison.Ordinal);
    }
}
