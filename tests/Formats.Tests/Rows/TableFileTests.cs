using System.Text;
using Starfit.Formats.Tests.NetCdf;
using Starfit.Formats.Tests.Parquet;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Rows;

public sealed class TableFileTests
{
    [Theory]
    [InlineData("classic.nc", "value=fast")]
    [InlineData("deflated.nc", "value=fast")]
    [InlineData("parquet", "value=wide")]
    public void A_format_that_needs_seeking_may_be_gzipped(string sample, string columns)
    {
        byte[] plain = sample == "parquet" ? ParquetTests.Small(1) : File.ReadAllBytes(CfTableTests.Sample(sample));

        Reading reading = Reading.Of(Reading.Gzip(plain), columns: columns);

        Assert.NotEmpty(reading.Rows);
        Assert.Equal(Reading.Of(plain, columns: columns).Rows, reading.Rows);
    }

    [Fact]
    public void A_gzip_bomb_is_refused_long_before_its_end()
    {
        byte[] member = Reading.Gzip(Encoding.ASCII.GetBytes(new string('#', 999_999) + "\n"));
        byte[] bomb = [.. Reading.Gzip("1 2 3\n"u8.ToArray()), .. Enumerable.Repeat(member, 10_000).SelectMany(bytes => bytes)];

        Assert.Contains("more than 500 times its size", Assert.Throws<InputException>(() => Reading.Of(bomb)).Message);
    }

    [Fact]
    public void Too_many_columns_are_refused() =>
        Assert.Contains("10001 columns", Reading.Refusal(string.Join(',', Enumerable.Repeat(1, 10_001))));

    [Theory]
    [InlineData("PK\u0003\u0004\u0014\0", "spreadsheet")]
    [InlineData("\u00FD7zXZ\0", "xz")]
    [InlineData("\u0089SFIT\r\n\0", "is a Starfit model")]
    [InlineData("<!doctype HTML>\n<p>404 1 2</p>\n", "web page")]
    [InlineData("version https://git-lfs.github.com/spec/v1\nsize 12\n", "Git LFS")]
    [InlineData("PAR1\u0015\u0004 cut short", "Parquet file is damaged or cut short")]
    public void A_file_of_another_kind_is_named(string start, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Reading.Of(Encoding.Latin1.GetBytes(start))).Message);

    [Fact]
    public void Text_that_begins_like_a_signature_is_still_text() =>
        Assert.Equal([(1, 2, 3)], Reading.Of("PAR1,lon,lat\n3,1,2\n").Rows);

    [Fact]
    public void Damaged_raw_doubles_are_read_or_refused_but_never_crash()
    {
        byte[] rows = [.. Enumerable.Range(0, 30).SelectMany(number => BitConverter.GetBytes(number + 0.5))];

        Assert.InRange(Reading.RefusedMutations(rows, null, [0, 0x7F, 0xF0, 0xFF], 300, "a.f64"), 30, 299);
    }

    [Fact]
    public void Damaged_gzip_is_nearly_always_refused_and_never_crashes() => Assert.InRange(
        Reading.RefusedMutations(Reading.Gzip("1 2 3\n4 5 6\n"u8.ToArray()), null, [0, 1, 8, 0x7F, 0xFF], 300), 200, 300);
}
