using System.Globalization;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

public class FullSpaceTests
{
    private static readonly string[][] Expected = Rows("spline-expected.csv");

    private static readonly SplineSettings OnIcosahedron = new() { Mesh = MeshKind.Icosahedron, Tension = 0 };

    public static TheoryData<string> ReferenceFits => [.. Expected.Select(row => string.Join(',', row[..4])).Distinct()];

    [Theory]
    [MemberData(nameof(ReferenceFits))]
    [Trait("Tier", "Full")]
    public async Task Agrees_with_an_independent_program(string name)
    {
        string[][] rows = [.. Expected.Where(row => string.Join(',', row[..4]) == name)];
        string method = rows[0][0];
        Site[] vertices = Sites("spline-vertices.csv");
        var settings = new SplineSettings
        {
            Space = new FullSpace((int)Number(rows[0][2]), (int)Number(rows[0][3]), rows[0][1] == "N"),
            Interpolate = method == "interpolate",
            Smoothing = method.StartsWith("smoothing=", StringComparison.Ordinal) ? Number(method[10..]) : 0,
            Tension = 0,
            Mesh = MeshKind.Points,
            KeepMean = true,
            Global = true,
        };
        Fit fit = await Fit.Of(settings.Interpolate ? vertices : Sites("spline-observations.csv"), settings, mesh: vertices);
        foreach (string[] row in rows)
            Assert.Equal(Number(row[6]), fit.Spline.Evaluate([LonLat.ToPoint(Number(row[4]), Number(row[5]))])[0], 1e-7);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Least_squares_reproduces_a_polynomial_in_every_space()
    {
        for (int degree = 1; degree <= FullSpace.MaxDegree; degree++)
        {
            for (int smoothness = 0; smoothness <= FullSpace.MaxSmoothness; smoothness++)
            {
                double Field(Vec3 p) => Math.Pow((0.6 * p.X) - (0.3 * p.Y) + (0.7 * p.Z), degree) + (degree % 2 == 0 ? 1 : p.Y);
                var settings = new SplineSettings
                {
                    Space = new(degree, smoothness),
                    Smoothing = 0,
                    Tension = 0,
                    Mesh = MeshKind.Octahedron,
                    KeepMean = true,
                };
                Assert.InRange((await Fit.Of(Fit.Sites(4000, Field), settings)).MaxError(Field), 0, 1e-8);
            }
        }
    }

    [Theory]
    [InlineData(1, 0, false, 0.0)]
    [InlineData(3, 1, false, 1e-4)]
    [InlineData(4, 1, true, 1e-4)]
    [InlineData(5, 1, false, 0.0)]
    [InlineData(5, 1, false, null)]
    [InlineData(5, 1, true, null)]
    [InlineData(8, 2, false, 1e-5)]
    [Trait("Tier", "Full")]
    public async Task Stars_come_within_the_tolerance_of_the_global_solve(
        int degree, int smoothness, bool both, double? smoothing)
    {
        SplineSettings settings = OnIcosahedron with
        {
            Space = new(degree, smoothness, both),
            Interpolate = smoothing is null,
            Smoothing = smoothing,
            Refinements = 3,
            Mesh = smoothing is null ? MeshKind.Data : MeshKind.Icosahedron,
            UnitSize = 170,
            Tolerance = 1e-3,
        };
        Site[] sites = Fit.Sites(settings.Interpolate ? 640 : 50_000, Fit.Smooth);
        Fit stars = await Fit.Of(sites, settings);
        Fit global = await Fit.Of(sites, settings with { Global = true });

        double range = sites.Max(site => site.Value) - sites.Min(site => site.Value);
        Assert.Equal(4, stars["subdomains"]);
        Assert.InRange(stars.DistanceTo(global) / range, double.Epsilon, stars["estimated_distance"]);
        Assert.InRange(stars["estimated_distance"], 0, 1e-3);
        Assert.InRange(stars["border_jump"], double.Epsilon, 2 * range * stars["estimated_distance"]);
        Assert.InRange(global.RmsError(Fit.Smooth), 0, 3e-3);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Too_few_rings_leave_a_jump_and_a_warning_where_automatic_ones_do_not()
    {
        var settings = new SplineSettings { Space = new(5, 1), Interpolate = true, UnitSize = 50 };
        Site[] sites = Fit.Sites(400, Fit.Wavy);
        Fit narrow = await Fit.Of(sites, settings with { Rings = 2 });
        Fit automatic = await Fit.Of(sites, settings);

        Assert.InRange(narrow["border_jump"], 1e-4, 1);
        Assert.Contains("Give more `rings`", (string)narrow.Report["warnings"][0], StringComparison.Ordinal);
        Assert.InRange(automatic["border_jump"], 0, 4e-6);
        Assert.InRange(automatic.DistanceTo(await Fit.Of(sites, settings with { Global = true })), 0, 4e-6);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(4, true)]
    [InlineData(7, false)]
    [Trait("Tier", "Full")]
    public async Task The_automatic_choices_serve_a_full_space(int degree, bool both)
    {
        Site[] sites = Fit.Sites(1000, Fit.Wavy, 0.2, p => p.Z > 0.5);
        Fit fit = await Fit.Of(sites, new SplineSettings { Space = new(degree, 1, both) });
        Assert.InRange(fit.RmsError(Fit.Wavy, p => p.Z > 0.55), 0, 0.12);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Plain_least_squares_with_an_empty_cap_is_refused_with_the_place_and_the_mend(bool full)
    {
        SplineSettings settings = OnIcosahedron with { Space = full ? new(4, 1) : null, Smoothing = 0, Refinements = 2 };
        var error =
            await Assert.ThrowsAsync<InputException>(() => Fit.Of(Fit.Sites(20_000, Fit.Smooth, 0, p => p.Z < 0.8), settings));
        Assert.Matches(@"near lon \S+ lat [5-9]\d.*`smoothing` auto", error.Message);
    }

    [Fact]
    public async Task A_space_too_small_to_pass_through_the_data_is_refused()
    {
        var settings = new SplineSettings { Space = new(2, 2), Interpolate = true };
        var error = await Assert.ThrowsAsync<InputException>(() => Fit.Of(Fit.Sites(50, Fit.Wavy), settings));
        Assert.Contains("Give a higher `degree`", error.Message, StringComparison.Ordinal);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string[][] Rows(string file) =>
        [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Splines", "Reference", file)).Skip(1).Select(
            line => line.Split(','))];

    private static Site[] Sites(string file) =>
        [.. Rows(file).Select(row => new Site(LonLat.ToPoint(Number(row[0]), Number(row[1])), Number(row[2]), 1))];
}
