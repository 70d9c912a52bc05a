using System.Text.Json;
using CsCheck;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Grids;

public sealed class GridSpecTests
{
    [Theory]
    [InlineData("d", "1", false, 361, 181, -180, 90)]
    [InlineData("g", "1", true, 360, 180, 0.5, 89.5)]
    [InlineData("170/-170/0/10", "30m/1", false, 41, 11, 170, 10)]
    [InlineData("10:30W/10W/1S/0", "30s", false, 61, 121, -10.5, 0)]
    [InlineData("g", "0.0833333", false, 4321, 2161, 0, 90)]
    public void Nodes_lie_where_gmt_puts_them(
        string region, string step, bool pixel, int columns, int rows, double west, double north)
    {
        GridSpec spec = GridSpec.Create(Region.Parse(region), GridStep.Parse(step), pixel);

        Assert.Equal((columns, rows, west, north), (spec.Columns, spec.Rows, spec.Longitude(0), spec.Latitude(rows - 1)));
        Assert.Equal(spec, JsonSerializer.Deserialize<GridSpec>(JsonSerializer.Serialize(spec)));
    }

    [Fact]
    public void Nodes_of_a_decimal_step_are_the_nearest_doubles() =>
        Assert.Equal(0.3, GridSpec.Create(Region.Global, new GridStep(0.1), false).Longitude(1803));

    [Theory]
    [InlineData("0/10/0", "1", "west/east/south/north")]
    [InlineData("0/10/0/100", "1", "north <= 90")]
    [InlineData("0/400/0/10", "1", "360 degrees")]
    [InlineData("g", "0", "positive step")]
    [InlineData("g", "NaN", "positive step")]
    [InlineData("g", "0.7", "does not divide")]
    [InlineData("g", "1s", "the limit is")]
    public void A_bad_layout_is_refused(string region, string step, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() => GridSpec.Create(Region.Parse(region), GridStep.Parse(step), false)).Message);

    [Theory]
    [InlineData(0.1, 359.9, -66, 66, "-180/180/-90/90", 0.25)]
    [InlineData(3, 355, 60.2, 89.9, "-180/180/60/90", 0.25)]
    [InlineData(245, 254.705, 20, 29.99, "245/254.75/20/30", 0.01)]
    [InlineData(170.2, 189.7, -9.9, 9.9, "170/190/-10/10", 0.025)]
    public void The_default_grid_suits_the_sites(double west, double east, double south, double north, string region, double step)
    {
        Region chosen = DefaultGrid.Around(new Region(west, east, south, north), null);

        Assert.Equal((region, new GridStep(step)), (chosen.ToString(), DefaultGrid.StepFor(chosen)));
    }

    [Fact]
    public void The_default_grid_covers_any_sites_at_a_modest_size()
    {
        static Gen<double> Side(double most) =>
            Gen.Frequency((1, Gen.Const(0.0)), (2, Property.Uniform(-5, 0).Select(power => most * Math.Pow(10, power))));
        Gen<Region> boxes =
            from west in Property.Uniform(-180, 180)
            from south in Property.Uniform(-100, 100).Select(latitude => Math.Clamp(latitude, -90, 90))
            from width in Side(290)
            from height in Side(100)
            select new Region(west, west + width, south, Math.Min(90, south + height));

        boxes.Check(4000, sites =>
        {
            Region region = DefaultGrid.Around(sites, null);

            Assert.True(region.West <= sites.West && region.East >= sites.East);
            Assert.True(region.South <= sites.South && region.North >= sites.North);
            Assert.InRange(GridSpec.Create(region, DefaultGrid.StepFor(region), false).Nodes, 5_000, 3_000_000);
        });
    }
}
