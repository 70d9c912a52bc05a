using Starfit.Formats.Grids;

namespace Starfit.Formats.Tests.Grids;

public sealed class GridWritingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(".nc")]
    [InlineData(".csv")]
    public void A_grid_reads_back_exactly_without_its_blanks(string extension)
    {
        GridSpec spec = GridSpec.Create(Region.Parse("170/-170/-1/1"), GridStep.Parse("20m/0.1"), pixel: true);
        var random = new Random(3);
        double[] values = [double.NaN, .. Enumerable.Range(1, spec.Nodes - 1).Select(_ => -1e-100 * random.NextDouble())];

        Reading reading = Reading.OfFile(Write(new Grid(spec, values, new FieldLabel("lat", "m", "t", "s")), extension));

        Assert.Equal(
            values.Select((value, node) => (spec.Longitude(node % spec.Columns), spec.Latitude(node / spec.Columns), value))
                .Skip(1),
            reading.Rows);
    }

    [Theory]
    [InlineData(false, "-180\t180\t-90\t90", "361\t181\t0\t1", "-40", "20", "1960")]
    [InlineData(true, "-180\t180\t-90\t90", "360\t180\t1\t1", "-40.5", "20.5", "2009.5")]
    public void Gmt_finds_the_region_the_registration_and_the_values(
        bool pixel, string region, string size, string lon, string lat, string value)
    {
        string path = Write(Plane(pixel), ".nc");
        string info = ExternalTool.Run(_folder.Root, "gmt", "grdinfo", "-Cn", path).TrimEnd();

        Assert.StartsWith(region, info);
        Assert.EndsWith(size, info);
        Assert.Equal(value,
            ExternalTool.Run(_folder.Root, "gmt", "grdtrack", _folder.Write("at", $"{lon} {lat}\n"), $"-G{path}", "-Z").Trim());
    }

    [Fact]
    public void Gdal_finds_the_value_at_a_place() => Assert.Equal(
        "2009.5", ExternalTool.Run(_folder.Root, "gdallocationinfo", "-valonly", "-wgs84", Write(Plane(true), ".nc"), "-40.5",
            "20.5").Trim());

    [Fact]
    public void Xarray_finds_the_value_the_name_and_the_units()
    {
        const string Script = "import sys, xarray; h = xarray.open_dataset(sys.argv[1]).sea_level; "
            + "print(float(h.sel(lon=-40, lat=20)), h.long_name, h.units)";

        Assert.Equal("1960.0 sea level m",
            ExternalTool.Run(_folder.Root, "/usr/bin/python3", "-c", Script, Write(Plane(false), ".nc")).Trim());
    }

    private static Grid Plane(bool pixel)
    {
        GridSpec spec = GridSpec.Create(Region.Global, new GridStep(1), pixel);
        double[] values = [.. spec.Latitudes().SelectMany(lat => spec.Longitudes().Select(lon => lon + 100 * lat))];
        return new Grid(spec, values, new FieldLabel("sea level", "m", "A plane", "A test"));
    }

    private string Write(Grid grid, string extension)
    {
        using FileStream stream = File.Create(_folder.PathOf("grid" + extension));
        grid.Write(stream, extension);
        return stream.Name;
    }
}
