using Starfit.Fitting.Models;
using Starfit.Fitting.Tests.Splines;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Row = (double Lon, double Lat, double Value);

namespace Starfit.Fitting.Tests.Inputs;

/// <summary>Layouts of sites that break other tools, from the text of a file to the fit.</summary>
public sealed class AwkwardSiteTests
{
    private static readonly SplineSettings Interpolate = new() { Interpolate = true };
    private static readonly SplineSettings Given = new() { Smoothing = 1e-5, Tension = 1e-3 };

    [Fact]
    public async Task A_global_grid_used_as_points_merges_its_poles_and_its_date_line()
    {
        Row[] nodes = [.. from lat in Steps(-90, 10, 19) from lon in Steps(-180, 10, 37) select At(lon, lat)];

        FileFit exact = await FileFit.Of(nodes, Interpolate);
        FileFit torn = await FileFit.Of(
            nodes.Select(row => row is (180, 0, _) ? row with { Value = row.Value + 1 } : row), Interpolate);

        Assert.Equal(((2 * 36) + 17, 0, 0), (exact.Merged("repeated"), exact.Merged("conflicting"), exact.Warnings.Count));
        Assert.InRange(exact.Fit.MaxError(Fit.Smooth), 0, 1e-3);
        Assert.Equal(1, torn.Merged("conflicting"));
        Assert.Contains("another value", Assert.Single(torn.Warnings));
        Assert.Equal(At(180, 0).Value + 0.5, torn.Fit.Spline.Evaluate([LonLat.ToPoint(180, 0)])[0], 1e-12);
    }

    /// <summary>Comparing each row with each other would take 2e10 steps.</summary>
    [Fact]
    public async Task Repeated_sites_are_found_in_a_large_file()
    {
        Row[] sites = Scattered(400);
        var random = new Random(1);

        FileFit fit = await FileFit.Of(sites.Concat(random.GetItems(sites, 200_000)), Interpolate);

        Assert.Equal((200_000, 0), (fit.Merged("repeated"), fit.Merged("conflicting")));
        Assert.InRange(fit.Fit.DistanceTo((await FileFit.Of(sites, Interpolate)).Fit), 0, 1e-6);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Rows_that_begin_on_one_great_circle_give_the_fit_of_any_other_order(bool interpolate)
    {
        Row[] rows =
            [.. Steps(0, 10, 36).Select(lon => At(lon, 0)), .. Steps(-80, 20, 9).Select(lat => At(5, lat)), .. Scattered(200)];
        Row[] shuffled = [.. rows];
        new Random(2).Shuffle(shuffled);
        SplineSettings settings = interpolate ? Interpolate : Given;

        Fit first = (await FileFit.Of(rows, settings)).Fit, second = (await FileFit.Of(shuffled, settings)).Fit;

        Assert.InRange(first.DistanceTo(second), 0, 1e-9);
        Assert.InRange(first.MaxError(Fit.Smooth), 0, 0.1);
    }

    [Theory]
    [InlineData(0, 36)]
    [InlineData(40, 36)]
    [InlineData(10, 3)]
    [InlineData(10, 2)]
    public async Task Sites_on_one_circle_are_fitted_where_tension_settles_the_rest(double latitude, int count)
    {
        Row[] rows = [.. Steps(0, 10, count).Select(lon => At(lon, latitude))];

        Fit fit = (await FileFit.Of(rows, Given)).Fit;

        double[] values = fit.Spline.Evaluate([.. rows.Select(row => LonLat.ToPoint(row.Lon, row.Lat))]);
        Assert.Equal(rows.Select(row => row.Value), values, (a, b) => Math.Abs(a - b) < 0.01);
        Assert.InRange(fit.MaxError(_ => 2), 0, 1);
    }

    [Theory]
    [InlineData(0, 36)]
    [InlineData(10, 2)]
    [InlineData(10, 1)]
    public async Task Sites_on_one_great_circle_are_refused_by_name_without_tension(double latitude, int count)
    {
        Task Run() => FileFit.Of(Steps(0, 10, count).Select(lon => At(lon, latitude)), Interpolate);

        Assert.Contains("great circle", (await Assert.ThrowsAsync<InputException>(Run)).Message);
    }

    [Theory]
    [InlineData(0, 90, 90)]
    [InlineData(-110, 25, 2)]
    [InlineData(180, -55, 15)]
    [Trait("Tier", "Full")]
    public async Task A_region_fits_well_inside_stays_tame_outside_and_is_masked(double lon, double lat, double degrees)
    {
        Vec3 centre = LonLat.ToPoint(lon, lat);
        double radius = double.DegreesToRadians(degrees);
        double Field(Vec3 p) => Math.Cos(4 * p.AngleTo(centre) / radius);
        Row[] rows = [.. Fit.Sites(600, Field, 0.01, p => p.AngleTo(centre) < radius).Select(Degrees)];

        Fit fit = (await FileFit.Of(rows, new())).Fit;
        (Dictionary<string, double[]> fields, _) = await fit.At(
            [(lon, lat), (lon, lat - (0.5 * degrees)), (lon, lat - (1.9 * degrees)), (lon + 180, -lat)],
            new FieldRequest(MaskRadians: 0.3 * radius));

        Assert.Equal([1, Math.Cos(2)], fields["values"][..2], (a, b) => Math.Abs(a - b) < 0.03);
        Assert.All(fields["values"][2..], value => Assert.True(double.IsNaN(value)));
        Assert.InRange(fit.MaxError(_ => 0), 0, 3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Every_way_of_counting_longitudes_gives_the_same_fit(bool interpolate)
    {
        Row[] rows = [At(77, 90), At(-180, -90), At(180, 5), At(0, -5), .. Scattered(300)];
        SplineSettings settings = interpolate ? Interpolate : Given;
        Fit expected = (await FileFit.Of(rows, settings)).Fit;

        foreach (double west in new[] { 0, 20.5, -360 })
        {
            FileFit fit =
                await FileFit.Of(rows.Select(row => row with { Lon = west + ((row.Lon - west + 720) % 360) }), settings);
            Assert.InRange(fit.Fit.DistanceTo(expected), 0, 1e-9);
        }

        (Dictionary<string, double[]> pole, _) = await expected.At([(0, 90), (77, 90), (-180, 90), (379.5, 90)], new());
        Assert.Single(pole["values"].Distinct());
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task A_field_that_is_zero_outside_one_patch_comes_back_as_the_patch()
    {
        Vec3 centre = LonLat.ToPoint(40, 30);
        double Patch(Vec3 p) => Math.Pow(Math.Max(0, 1 - Math.Pow(p.AngleTo(centre) / 0.5, 2)), 3);

        Fit fit = (await FileFit.Of(Fit.Sites(2000, Patch).Select(Degrees), new())).Fit;

        Assert.InRange(fit.MaxError(Patch), 0, 0.05);
        Assert.InRange(fit.MaxError(Patch, p => p.AngleTo(centre) > 1), 0, 1e-4);
    }

    private static IEnumerable<double> Steps(double first, double step, int count) =>
        Enumerable.Range(0, count).Select(i => first + (i * step));

    private static Row At(double lon, double lat) => (lon, lat, Fit.Smooth(LonLat.ToPoint(lon, lat)));

    private static Row Degrees(Site site) => (LonLat.Of(site.Point).Longitude, LonLat.Of(site.Point).Latitude, site.Value);

    private static Row[] Scattered(int count) => [.. Fit.Sites(count, Fit.Smooth).Select(Degrees)];
}
