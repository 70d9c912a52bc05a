using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using Starfit.Formats.Grids;
using Starfit.Formats.Plots;

namespace Starfit.Formats.Tests.Plots;

public sealed class MapPlotTests
{
    [Fact]
    public void North_is_up_east_is_right_and_blanks_are_grey()
    {
        var picture = new Picture(Field("d", (lon, lat) => lon < -120 ? double.NaN : lon > 0 && lat > 0 ? 1 : -1));
        (byte R, byte G, byte B) At(double x, double y) => picture.Colour((int)(x * picture.Width), (int)(y * picture.Height));

        Assert.True(At(0.75, 0.25) is var high && high.R > high.B + 40);
        Assert.All([At(0.75, 0.65), At(0.4, 0.25)], low => Assert.True(low.B > low.R + 40));
        Assert.True(At(0.1, 0.25) is var blank && blank.R == blank.B && blank.R < 240);
    }

    [Fact]
    public void A_lone_node_among_blanks_is_drawn()
    {
        var picture = new Picture(Field("d", (lon, lat) => lon == 3 && lat == 3 ? 1 : double.NaN));

        // The map begins 100 pixels from the left and 80 from the top, and has 4 to a degree.
        (byte R, byte G, byte B) lone = picture.Colour(100 + 4 * 183, 80 + 4 * 87);
        Assert.NotEqual(lone.R, lone.B);
    }

    [Theory]
    [InlineData("170/-170/-10/10", 5, 0)]
    [InlineData("0/0.001/89.999/90", 0, 0)]
    [InlineData("0/360/-1/1", 3_390_000, 1e-3)]
    [InlineData("10/11/-90/90", 0, 1e-30)]
    [InlineData("g", -1e140, 1e139)]
    [InlineData("g", double.NaN, 0)]
    public void Any_region_and_range_give_a_sound_picture_that_keeps_its_title(string region, double mean, double size) =>
        Assert.Equal(Title, new Picture(Field(region, (lon, lat) => mean + size * Math.Sin(lon + lat))).Title);

    [Fact]
    public void A_few_wild_values_do_not_set_the_scale()
    {
        ColourScale scale = ColourScale.For(Field("d", (lon, lat) => lon == 0 && lat == 0 ? 500 : 10 + lat / 90));

        Assert.InRange(scale.Low, 8.9, 9);
        Assert.InRange(scale.High, 10.9, 11.1);
        Assert.Equal((false, false, true), (scale.Diverging, scale.ClipsLow, scale.ClipsHigh));
    }

    [Fact]
    public void A_field_on_both_sides_of_zero_is_centred_on_it()
    {
        ColourScale scale = ColourScale.For(Field("d", (_, lat) => lat + 30));

        Assert.Equal((true, -120, 120), (scale.Diverging, scale.Low, scale.High));
    }

    [Theory]
    [InlineData(-0.30000000000000004, 0.1, "−0.3")]
    [InlineData(3_390_000, 5000, "3390000")]
    [InlineData(1.5e-8, 5e-9, "1.5e−8")]
    [InlineData(1e-17, 0.2, "0")]
    public void Ticks_show_the_digits_that_differ(double value, double step, string label) =>
        Assert.Equal(label, Ticks.Number(value, step));

    [Fact]
    public void Every_printable_ascii_letter_has_a_shape_of_its_own()
    {
        var font = new StrokeFont(28, 2);
        string Drawn(char letter)
        {
            var canvas = new Canvas(48, 48);
            font.Draw(canvas, letter.ToString(), 4, 36);
            return string.Concat(Enumerable.Range(0, 48).Select(y => Convert.ToHexString(canvas.Row(y))));
        }

        char[] letters = ['海', .. Enumerable.Range(' ', 95).Select(code => (char)code), .. "°µ²é"];

        Assert.Equal(letters.Length, letters.Select(Drawn).Distinct().Count());
    }

    private static string Title { get; } = "<b>Höhe</b> 海 $x^2$ " + new string('W', 300);

    private static Grid Field(string text, Func<double, double, double> field)
    {
        Region region = Region.Parse(text);
        GridSpec spec = GridSpec.Create(region, new GridStep(region.Width / 120, region.Height / 60), false);
        double[] values = [.. spec.Latitudes().SelectMany(lat => spec.Longitudes().Select(lon => field(lon, lat)))];
        return new Grid(spec, values, new FieldLabel(Title, Title, Title, "A test"));
    }

    /// <summary>A grid's map, decoded with its checksums checked.</summary>
    private sealed class Picture
    {
        private readonly Dictionary<string, byte[]> _chunks = [];
        private readonly byte[] _lines;

        public Picture(Grid grid)
        {
            var file = new MemoryStream();
            MapPlot.Write(file, grid);
            for (byte[] rest = file.ToArray()[8..]; rest.Length > 0;)
            {
                int end = 8 + BinaryPrimitives.ReadInt32BigEndian(rest);
                Assert.Equal(Crc32.HashToUInt32(rest.AsSpan(4..end)), BinaryPrimitives.ReadUInt32BigEndian(rest.AsSpan(end)));
                _chunks.TryAdd(Encoding.ASCII.GetString(rest, 4, 4), rest[8..end]);
                rest = rest[(end + 4)..];
            }

            _lines = new byte[(Width + 1) * Height];
            using var inflate = new ZLibStream(new MemoryStream(_chunks["IDAT"]), CompressionMode.Decompress);
            inflate.ReadExactly(_lines);
        }

        public int Width => BinaryPrimitives.ReadInt32BigEndian(_chunks["IHDR"]);

        public int Height => BinaryPrimitives.ReadInt32BigEndian(_chunks["IHDR"].AsSpan(4));

        public string Title => Encoding.UTF8.GetString(_chunks["iTXt"]).Split('\0')[^1];

        public (byte R, byte G, byte B) Colour(int x, int y)
        {
            int at = 3 * (byte)Enumerable.Range(0, y + 1).Sum(row => _lines[row * (Width + 1) + 1 + x]);
            return (_chunks["PLTE"][at], _chunks["PLTE"][at + 1], _chunks["PLTE"][at + 2]);
        }
    }
}
