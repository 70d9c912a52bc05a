using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;

namespace Starfit.Formats.Tests.Grids;

/// <summary>GMT, GDAL and xarray must give back every node of a grid, at its place and without a warning.</summary>
[Trait("Tier", "Full")]
public sealed class PeerToolTests : IDisposable
{
    private static readonly FieldLabel Label = new("Höhe <&\">", "µm &amp; s", "A \"title\"", "A test", "inputs: <a>.csv");

    private readonly ScratchFolder _folder = new();

    public static MatrixTheoryData<string, string, bool> Cases =>
        new([".nc", ".tif"], ["d 10", "g 15/5", "170/-170/-10/0 30m"], [false, true]);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Cases))]
    public void Gmt_finds_the_registration_and_every_node(string extension, string layout, bool pixel)
    {
        Grid grid = RandomGrid(layout, pixel);
        string path = Write(grid, extension);

        double[] info = Numbers(Run("gmt", "grdinfo", "-Cn", path));
        double[][] nodes = [.. Numbers(Run("gmt", "grd2xyz", path)).Chunk(3)];

        GridSpec spec = grid.Spec;
        Assert.Equal([spec.West, spec.East, spec.South, spec.North], info[..4]);
        Assert.Equal([spec.LongitudeStep, spec.LatitudeStep, spec.Columns, spec.Rows, pixel ? 1 : 0, 1], info[6..]);
        AssertNodes(grid, nodes, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Gdal_finds_the_system_and_every_node(string extension, string layout, bool pixel)
    {
        Grid grid = RandomGrid(layout, pixel);
        string path = Write(grid, extension);

        JsonNode info = JsonNode.Parse(Run("gdalinfo", "-json", path));
        double[] values = GdalValues(path);

        double[] map = [.. info["geoTransform"].AsArray().Select(number => (double)number)];
        int width = (int)info["size"][0];
        AssertNodes(
            grid,
            [.. values.Select((value, i) =>
                new[] { map[0] + (((i % width) + 0.5) * map[1]), map[3] + (((i / width) + 0.5) * map[5]), value })],
            0);
        Assert.Contains("ID[\"EPSG\",4326]", (string)info["coordinateSystem"]["wkt"]);
        Assert.Equal((Label.Units, "NaN"), ((string)info["bands"][0]["unit"], (string)info["bands"][0]["noDataValue"]));
    }

    [Fact]
    public void Xarray_finds_every_node_and_the_origin()
    {
        const string Script = """
            import sys, xarray
            for path in sys.argv[1:]:
                data = xarray.open_dataset(path, decode_coords="all")
                (field,) = data.values()
                nodes = field.to_series().items()
                print(data.history, field.units, " ".join(f"{lon} {lat} {value}" for (lat, lon), value in nodes), sep="|")
            """;
        Grid[] grids = [RandomGrid("d 10", false), RandomGrid("g 15/5", true), RandomGrid("170/-170/-10/0 30m", false)];

        string output = Run("/usr/bin/python3", ["-X", "utf8", "-c", Script, .. grids.Select(grid => Write(grid, ".nc"))]);

        string[][] lines = [.. output.TrimEnd().Split('\n').Select(line => line.Split('|'))];
        Assert.Equal(grids.Length, lines.Length);
        Assert.All(lines, line => Assert.Equal([Label.History, Label.Units], line[..2]));
        Assert.All(grids.Zip(lines), pair => AssertNodes(pair.First, [.. Numbers(pair.Second[2]).Chunk(3)], 0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_GeoTiff_of_either_size_has_a_named_band_for_each_companion(bool big)
    {
        Grid grid = RandomGrid("d 2/1", pixel: true);
        double[] errors = [.. grid.Values.Select(value => value + 1)];
        string path = _folder.PathOf("bands.tif");
        using (FileStream stream = File.Create(path))
            GeoTiffWriter.Write(stream, grid with { Companions = [(Companion.StandardError, errors)] }, big);

        JsonNode info = JsonNode.Parse(Run("gdalinfo", "-json", path));

        Assert.Equal(big ? 43 : 42, File.ReadAllBytes(path)[2]);
        Assert.Equal(
            [Label.Name, $"standard error of {Label.Name}"], info["bands"].AsArray().Select(band => (string)band["description"]));
        Assert.Equal((Label.Title, Label.History),
            ((string)info["metadata"][""]["title"], (string)info["metadata"][""]["history"]));
        Assert.Equal(
            new[] { grid.Values, errors }.SelectMany(band => band.Chunk(grid.Spec.Columns).Reverse().SelectMany(row => row)),
            GdalValues(path));
    }

    [Theory]
    [InlineData("gmt", "grdconvert", "IN", "-Gout.nc", "--IO_NC4_CHUNK_SIZE=8", "--IO_NC4_DEFLATION_LEVEL=3")]
    [InlineData("gdal_translate", "-q", "-of", "netCDF", "-co", "FORMAT=NC4", "-co", "COMPRESS=DEFLATE", "IN", "out.nc")]
    [InlineData("gdal_translate", "-q", "-of", "XYZ", "IN", "out.nc")]
    public void What_the_tools_make_of_a_grid_reads_back(params string[] command)
    {
        Grid grid = RandomGrid("d 10", pixel: true);
        string path = Write(grid, ".nc");
        Run(command[0], [.. command[1..].Select(argument => argument == "IN" ? path : argument)]);

        Reading reading = Reading.OfFile(_folder.PathOf("out.nc"));

        double[] blank = [grid.Spec.Longitude(1), grid.Spec.Latitude(1), double.NaN];
        AssertNodes(grid, [blank, .. reading.Rows.Select(row => new[] { row.Lon, row.Lat, row.Value })], 1e-6);
    }

    private static double[] Numbers(string text) =>
    [
        .. text.Split([' ', '\t', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(number => double.Parse(number, CultureInfo.InvariantCulture)),
    ];

    /// <summary>A field that has one value at each point of the sphere, and one blank node.</summary>
    private static Grid RandomGrid(string layout, bool pixel)
    {
        string[] parts = layout.Split(' ');
        GridSpec spec = GridSpec.Create(Region.Parse(parts[0]), GridStep.Parse(parts[1]), pixel);
        double Value(double lon, double lat) =>
            new Random((int)((Math.Abs(lat) == 90 ? 0 : 4000 * ((lon + 360) % 360)) + (4 * (lat + 90)))).NextDouble();
        double[] values = [.. spec.Latitudes().SelectMany(lat => spec.Longitudes().Select(lon => Value(lon, lat)))];
        values[spec.Columns + 1] = double.NaN;
        return new Grid(spec, values, Label);
    }

    private static void AssertNodes(Grid grid, double[][] nodes, double tolerance)
    {
        double[] expected = [.. grid.Values.SelectMany((value, node) =>
            new[] { grid.Spec.Longitude(node % grid.Spec.Columns), grid.Spec.Latitude(node / grid.Spec.Columns), value })];
        double[] found = [.. nodes.OrderBy(node => (node[1], node[0])).SelectMany(node => node)];
        Assert.Equal(expected, found, (a, b) => a.Equals(b) || Math.Abs(a - b) <= tolerance);
    }

    private double[] GdalValues(string path)
    {
        Run("gdal_translate", "-q", "-of", "ENVI", "-co", "INTERLEAVE=BSQ", path, "raw");
        return MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(_folder.PathOf("raw"))).ToArray();
    }

    private string Run(string program, params string[] arguments) => ExternalTool.Run(_folder.Root, program, arguments);

    private string Write(Grid grid, string extension)
    {
        using FileStream stream = File.Create(_folder.PathOf($"grid{_folder.Names.Length}{extension}"));
        grid.Write(stream, extension);
        return stream.Name;
    }
}
