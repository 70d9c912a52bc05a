using System.Globalization;
using System.Text;
using CsCheck;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Text;

public sealed class TextTableTests
{
    private const string Clean = "lon,lat,height\n10.5,-20.25,1.5\n-170,45,-2500\n0,90,0.125\n";

    private static readonly (double, double, double)[] CleanRows = [(10.5, -20.25, 1.5), (-170, 45, -2500), (0, 90, 0.125)];

    [Theory]
    [InlineData(Clean)]
    [InlineData("10.5 -20.25 1.5\n-170 45 -2500\n0 90 .125")]
    [InlineData("  10.5\t-20.25   1.5 \r\n-170\t\t45 -2.5e3\r\n\r\n+0 90. 0.125 # pole\r\n")]
    [InlineData("lon,lat,h\r10.5,-20.25,1.5\r-170,45,-2500\r0,90,0.125\r")]
    [InlineData("# made by hand\n% twice\n> track 1\n10.5 -20.25 1.5\n> 2 3 4\n-170 45 -2500\n#0 0 0\n0 90 0.125\n")]
    [InlineData("Survey of 2020 2021\n\nH,LATITUDE,Longitude\n1.5,-20.25,10.5\n-2500,45,-170\n0.125,90,0\n")]
    [InlineData("Survey 2020 2021\nlat lon h\n-20.25 10.5 1.5\n45 -170 -2500\n90 0 0.125\n")]
    [InlineData("# lat lon h\n-20.25 10.5 1.5\n45 -170 -2500\n90 0 0.125\n")]
    [InlineData("lat (deg) lon (deg) h (m)\n-20.25 10.5 1.5\n45 -170 -2500\n90 0 0.125\n")]
    [InlineData("lon,lat,h\ndegrees_east,degrees_north,m\n10.5,-20.25,1.5\n-170,45,-2500\n0,90,0.125\n")]
    [InlineData(
        "\"place\",\"lon\",\"lat\",\"h\"\n\"a, \"\"b\"\"\",10.5,-20.25,1.5\n\"two\nlines\",\"-170\",45,-2500\n,0,90,0.125\n")]
    [InlineData("sep=;\nlon;lat;h\n10,5;-20,25;1,5\n;;\n-170;45;-2500\n0;90;0,125\n")]
    [InlineData("10,5\t-20,25\t1,5\n-170\t45\t-2500\n0\t90\t0,125\n")]
    [InlineData("10,5 -20,25 1,5\n-170,0 45,0 -2500,0\n0,0 90,0 0,125\n")]
    [InlineData("lon,lat,h\n\"10,5\",\"-20,25\",\"1,5\"\n-170,45,-2500\n0,90,\"0,125\"\n")]
    [InlineData("1.05D+01 -2.025d1 1.5D0\n\u2212170 45 -2.5D3\n0 90 1.25D-01\n")]
    [InlineData(",lon,lat,h,\n0, 10.5, -20.25, 1.5,\n1, -170, 45, -2500\n2, 0, 90, 0.125,\n")]
    [InlineData("lon,lat,h\n10.5,-20.25,1.5\n\uFEFFlon,lat,h\n-170,45,-2500\n0,90,0.125\n")]
    [InlineData("lon,colat,h\n10.5,110.25,1.5\n-170,45,-2500\n0,0,0.125\n")]
    public void Every_spelling_gives_the_rows_of_the_clean_file(string text) => Assert.Equal(CleanRows, Reading.Of(text).Rows);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Encodings_keep_the_rows_and_the_names(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Reading reading =
            Reading.Of([.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Clean.Replace("height", "Höhe (µm)"))]);

        Assert.Equal(CleanRows, reading.Rows);
        Assert.Equal(("Höhe", "µm"), (reading.Name, reading.Units));
    }

    [Theory]
    [InlineData("1 2 3\n4 5\n7 8 9\n", "line 2: 2 fields")]
    [InlineData("4 5\n1 2 3\n7 8 9\n", "line 1: 2 fields")]
    [InlineData("1 2 3 4\n1 2 4\n1 2 3 4\n", "line 2: 3 fields")]
    [InlineData("lon,lat,h\n1,2,3\n1,5,2,3\n", "line 3: 4 fields")]
    [InlineData("68.296-111.378 5\n1 2 3\n4 5 6\n", "line 1: 2 fields")]
    [InlineData("1 2 3\n4 68.296-111.378 5\n", "line 2: '68.296-111.378'")]
    [InlineData("1,2,abc\n1,2,3\n", "line 1: 'abc'")]
    [InlineData("lon,lat,h\n1,2,3\n1,2,3e\n", "line 3: '3e'")]
    [InlineData("lon,lat,h\n1,2,3\n1,2,-\n", "line 3: '-'")]
    [InlineData("lon;lat;h\n1,5;2,5;3,5\n1,5;2,5;1.234\n", "line 3: '1.234'")]
    [InlineData("lon\tlat\th\n1\t2\t1,234\n3\t4\t12,500\n", "line 2: the comma")]
    [InlineData("lon,lat,h\n1,2,3\n1,2,\"3\n4,5,6\n", "line 3: a quote")]
    [InlineData("# note\n10 20 1\n30 120 2\n", "line 3: latitude 120 is outside -90 to 90. The columns may be swapped")]
    [InlineData("a,b,c\n1,2,3\n", "found no coordinates")]
    [InlineData("1 2 1982-08-13T01:09:00 4\n", "`columns` value=N")]
    [InlineData("", "no rows")]
    [InlineData("lon,lat,h\n", "none follows")]
    [InlineData("1 2 3\0\0\0", ".f64")]
    public void A_doubtful_row_is_refused_with_its_line(string text, string message) =>
        Assert.Contains(message, Reading.Refusal(text));

    [Fact]
    public void Numbers_read_back_to_the_same_bits_across_buffers_and_in_any_locale()
    {
        static Gen<string> Cell(Gen<double> sizes) => Gen.Select(
            sizes, Property.Uniform(-1, 1), Gen.OneOf("R", "F0", "F3", "F9", "F13", "E8", "G17"),
            (size, share, format) => (size * share).ToString(format, CultureInfo.InvariantCulture));
        static double Exact(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        Gen<string[]> cells = Gen.Select(
            Cell(Gen.Const(180.0)), Cell(Gen.Const(90.0)), Cell(Gen.Int[-20, 19].Select(power => Math.Pow(10, power))),
            (lon, lat, value) => new[] { lon, lat, value });

        CultureInfo.CurrentCulture = Reading.CommaCulture();

        cells.Array[60_000].Check(1, rows => Assert.Equal(
            rows.Select(row => (Exact(row[0]), Exact(row[1]), Exact(row[2]))),
            Reading.Of(string.Join('\n', rows.Select(row => string.Join(' ', row)))).Rows));
    }

    [Fact]
    public void A_bad_row_far_into_the_file_is_named() =>
        Assert.Contains("line 200002:",
            Reading.Refusal("lon,lat,h\n" + string.Concat(Enumerable.Repeat("1.5,2.5,3.5\n", 200_000)) + "1,2\n"));

    [Fact]
    public void Decimal_commas_may_first_appear_after_many_whole_numbers() =>
        Assert.Equal((1, 2, 3.5), Reading.Of(string.Concat(Enumerable.Repeat("1;2;3\n", 500)) + "1;2;3,5\n").Rows[^1]);

    [Fact]
    public void An_endless_line_is_refused() =>
        Assert.Contains("longer than", Reading.Refusal("1 2 3\n" + new string('7', 3 << 20)));

    [Fact]
    public void A_comment_can_name_the_value_of_a_table_without_a_header()
    {
        Reading reading =
            Reading.Of("% t | theta | phi | Br Bt |\n%   | [deg] | [deg] | nT |\n2014\t30\t5\t7\t8\n", "lon=3,colat=2,value=br");

        Assert.Equal([(5, 60, 7)], reading.Rows);
    }

    [Fact]
    public void Gzip_is_unpacked_and_refused_when_cut_short()
    {
        byte[] packed = Reading.Gzip(Encoding.UTF8.GetBytes(Clean));

        Assert.Equal(CleanRows, Reading.Of(packed).Rows);
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Reading.Of(packed[..^12])).Message);
    }

    [Theory]
    [InlineData(Clean)]
    [InlineData("Title\n# lon lat v\n1,5;2,5;\"3,5\"\n> 1\n4;5;6\n")]
    [InlineData("1 2\n3\t4\t5\n")]
    [InlineData("\"lon\"\t\"lat\"\t\"h\"\n---\n\"1\"\t1°30'W\t2:15N\t1,234.5\n\"2\"\t1.5E\tS 2°\t1'234\n")]
    public void Damage_is_read_or_refused_but_never_crashes(string text) =>
        Assert.InRange(Reading.RefusedMutations(Encoding.UTF8.GetBytes(text), null, [.. "019.,;|\t \n\r\"#>-eD()xN:'"u8, 0xFF],
            600), 40, 599);
}
