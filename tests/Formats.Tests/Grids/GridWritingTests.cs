using CsCheck;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;

namespace Starfit.Formats.Tests.Grids;

public sealed class GridWritingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(".nc", "m")]
    [InlineData(".parquet", "m")]
    [InlineData(".csv", null)]
    public void Any_grid_reads_back_exactly_without_its_blanks(string extension, string? units)
    {
        Gen<double> numbers = Gen.Select(Property.Uniform(-0.5, 0.5), Gen.Int[-1070, 99], Math.ScaleB);
        Gen<Grid> grids =
            from step in Gen.Select(Gen.Int[1, 59], Gen.Int[1, 19], (parts, tenths) => new GridStep(1.0 / parts, 0.1 * tenths))
            from region in Gen.Select(Gen.Int[-360, 359], Gen.Int[-90, -1], Gen.Int[1, 199], Gen.Int[2, 39],
                (west, south, nx, ny) => new Region(west, west + (step.Longitude * nx), south, south + (step.Latitude * ny)))
            from spec in Gen.Bool.Select(pixel => GridSpec.Create(region, step, pixel))
            from values in Gen.Frequency((6, numbers), (1, Gen.Const(double.NaN))).Array[spec.Nodes]
            select new Grid(spec, values, new FieldLabel("lat", "m", "t", "s"));

        grids.Check(40, grid =>
        {
            GridSpec spec = grid.Spec;

            Reading reading = Reading.OfFile(Write(grid, extension));

            Assert.Equal(units, reading.Units);
            Assert.True(reading.Rows.SequenceEqual(grid.Values
                .Select((value, node) => (spec.Longitude(node % spec.Columns), spec.Latitude(node / spec.Columns), value))
                .Where(row => !double.IsNaN(row.value))));
        });
    }

    [Theory]
    [InlineData(".nc")]
    [InlineData(".tif")]
    [InlineData(".parquet")]
    public void A_grid_gives_the_same_bytes_each_time(string extension) => Assert.Equal(
        File.ReadAllBytes(Write(WithCompanions(), extension)), File.ReadAllBytes(Write(WithCompanions(), extension)));

    [Fact]
    public void A_GeoTiff_that_runs_out_of_room_anywhere_fails_with_the_cause()
    {
        Grid grid = Plane(pixel: true);
        long length = new FileInfo(Write(grid, ".tif")).Length;

        Assert.All([0, 6, length / 2, length - 700, length - 200, length - 1], room =>
            Assert.Equal("No space", Assert.Throws<IOException>(() => grid.Write(new SmallDisk(room), ".tif")).Message));
    }

    [Fact]
    [Trait("Tier", "Full")]
    public void Gdal_finds_the_value_at_a_place() => Assert.Equal(
        "2009.5", ExternalTool.Run(_folder.Root, "gdallocationinfo", "-valonly", "-wgs84", Write(Plane(true), ".nc"), "-40.5",
            "20.5").Trim());

    [Fact]
    [Trait("Tier", "Full")]
    public void Companions_follow_the_field_with_their_units_and_take_their_names_from_it()
    {
        const string Script = "import sys, xarray\n"
            + "for name, v in list(xarray.open_dataset(sys.argv[1]).items())[1:]:"
            + " print(name, float(v.sel(lon=-40, lat=20)), v.units, v.long_name, sep='|')";
        Grid grid = WithCompanions() with { Label = new FieldLabel("east", "m", "t", "s") };

        Assert.Equal(
            [
                "value_east|1960.0|m|east", "east|3.0|m/rad|eastward slope of east", "north|4.0|m/rad|northward slope of east",
                "standard_error|0.5|m|standard error of east",
            ],
            ExternalTool.Run(_folder.Root, "/usr/bin/python3", "-c", Script, Write(grid, ".nc")).TrimEnd().Split('\n'));
    }

    [Fact]
    [Trait("Tier", "Full")]
    public void Gmt_reads_the_field_unless_a_companion_is_named()
    {
        string path = Write(WithCompanions(), ".nc");
        string At(string grid) =>
            ExternalTool.Run(_folder.Root, "gmt", "grdtrack", _folder.Write("at", "-40 20\n"), $"-G{grid}", "-Z").Trim();

        Assert.Equal(("1960", "4"), (At(path), At(path + "?north")));
    }

    [Fact]
    public void Companions_are_further_columns_of_a_table() => Assert.Equal(
        ["lon,lat,value,east,north,standard_error", "-180,-90,-9180,3,4,0.5"],
        File.ReadLines(Write(WithCompanions(), ".csv")).Take(2));

    [Fact]
    public void A_map_shows_the_length_of_a_gradient_or_else_the_standard_error()
    {
        Grid all = WithCompanions();
        Grid slope = (all with { Companions = [.. all.Companions.Take(2)] }).ForMap();
        Grid error = (all with { Companions = [all.Companions[2]] }).ForMap();

        Assert.Equal(((5, 5), "slope of sea level", "m/rad"), (slope.Range(), slope.Label.Name, slope.Label.Units));
        Assert.Equal(((0.5, 0.5), "standard error of sea level", "m"), (error.Range(), error.Label.Name, error.Label.Units));
    }

    private static Grid WithCompanions()
    {
        Grid plane = Plane(false);
        double[] All(double value) => [.. Enumerable.Repeat(value, plane.Spec.Nodes)];
        return plane with
        {
            Companions = [(Companion.East, All(3)), (Companion.North, All(4)), (Companion.StandardError, All(0.5))],
        };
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

    private sealed class SmallDisk(long room) : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            if (Position + count > room)
                throw new IOException("No space");
            base.Write(buffer, offset, count);
        }
    }
}
