using System.Text;
using CsCheck;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Coefficients;

public sealed class CoefficientFileTests : IDisposable
{
    private const string Head = "radius of the planet, as free text\nbegin_of_head\nearth_gravity_constant 4D+14\nradius 6e6\n";

    private static readonly Gen<double[]> Mantissas = Property.Uniform(-0.5, 0.5).Array[36];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(".gfc")]
    [InlineData(".sh")]
    [InlineData(".csv")]
    public void What_is_written_reads_back_to_the_bit(string extension) => Mantissas.Check(5, numbers =>
    {
        double[] coefficients = [.. numbers.Select((number, i) => Math.ScaleB(number, 60 - (12 * i)))];
        using var bytes = new MemoryStream();
        CoefficientFile.Write(bytes, extension, new CoefficientSet(coefficients, new Body(3.9e14, 6.1e6), "a b\nend_of_head"));

        CoefficientSet read = Read(bytes.ToArray());
        Assert.Equal(coefficients, read.Coefficients);
        Assert.Equal(extension == ".gfc" ? new Body(3.9e14, 6.1e6) : null, read.Body);
    });

    [Theory]
    [InlineData("2 1 3 4\n0 0 1 0\n")]
    [InlineData("# made by hand\r\nl,m,C,S\r\n0,0,1.0,0\r\n\r\n2,1,3.0,4.0")]
    [InlineData("6378136.3, 3.986e14, 0.0, 2\n0, 0, 1.0, 0.0, 0.1, 0.1\n2, 1, 0.3D+01, 4.0, 0.1, 0.1\n")]
    [InlineData("0;0;1,0\n2;1;3,0;4,0\n")]
    [InlineData("0.0e+00 0.0e+00 1 0\n2.0e+00 1.0e+00 3 4\n")]
    [InlineData(Head + "END_OF_HEAD ===\ngfc 2 1 3 4 0.1 0.1\ngfc\t0 0 1 0\n")]
    public void Rows_in_any_order_and_spelling_give_the_same_series(string text)
    {
        Assert.Equal([1, 0, 0, 0, 0, 4, 0, 3, 0], Read(text).Coefficients);
        Assert.Equal(
            Read(text).Coefficients, Read([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]).Coefficients);
    }

    [Fact]
    public void Unnormalized_coefficients_are_normalized()
    {
        double[] read =
            Read(Head + "norm unnormalized\nend_of_head\ngfc 2 0 1 0\ngfc 2 2 1 2\ngfc 100 100 1e-190 0").Coefficients;
        Assert.Equal(1 / Math.Sqrt(5), read[6], 1e-15);
        Assert.Equal(2 * Math.Sqrt(24.0 / 10), read[4], 1e-15);

        // 200! is 7.886578673647905e374.
        Assert.Equal(Math.Sqrt(7.886578673647905e-6 / 402), read[^1], 1e-17);
    }

    [Fact]
    public void Terms_in_time_are_taken_at_the_epoch()
    {
        const string Plain =
            Head + "end_of_head\ntrnd 0 0 2 0 0 0\ngfct 0 0 1 0 0 0 20050101\nacos 0 0 10 0 1\nasin 0 0 100 0 0 0 1";
        Assert.Equal(1 + 4.5 + 100, Read(Plain, 2007.25).Coefficients[0], 1e-9);
        Assert.Equal(11, Read(Plain).Coefficients[0]);

        const string Intervals = Head + "format icgem2.0\nend_of_head\ngfct 0 0 1 0 20000101.0000 20100101.0000\n"
            + "gfct 0 0 5 0 20100101.0000 20200101.0060\ntrnd 0 0 2 0 20100101.0000 20200101.0060\n";
        Assert.Equal((1, 8), (Read(Intervals, 2003).Coefficients[0], Read(Intervals, 2011.5).Coefficients[0]));
        Assert.Contains("`epoch`", Assert.Throws<InputException>(() => Read(Intervals)).Message);
        Assert.Contains("none of its intervals", Assert.Throws<InputException>(() => Read(Intervals, 2030)).Message);
    }

    [Theory]
    [InlineData(Head + "end_of_head\ngfc 0 0 1 0\ngfx 1 0 1 0", "line 7: unknown key 'gfx'")]
    [InlineData(Head + "end_of_head\ngfc 0 0 1 0\ngfc 0 0 1 0", "line 7: degree 0, order 0 is given twice")]
    [InlineData(Head + "end_of_head\ngfc 1 2 1 0", "line 6: expected a degree")]
    [InlineData(Head + "end_of_head\ngfc 1 1 NaN 0", "line 6: 'NaN' is not a number")]
    [InlineData(Head + "end_of_head\ngfc 1 1 1", "line 6: a number is missing")]
    [InlineData(Head + "end_of_head\ngfc 99999 1 1 1", "above 16000")]
    [InlineData(Head + "end_of_head\ntrnd 1 1 1 1", "no gfct row")]
    [InlineData(Head + "max_degree 9\nend_of_head\ngfc 1 1 1 1", "cut short")]
    [InlineData(Head + "norm schmidt\nend_of_head\ngfc 1 1 1 1", "its norm is 'schmidt'")]
    [InlineData(Head + "end_of_head\n", "holds no coefficients")]
    [InlineData("gfc 0 0 1 0", "no line 'end_of_head'")]
    [InlineData("lon,lat,value\n10,5,1\n20,5,2\n", "not a Starfit model")]
    [InlineData("10 0 1 0.5\n20 0 2 0.5\n", "not a Starfit model")]
    [InlineData("CDF\u0001\0\0\0\0\0", "not a Starfit model")]
    public void A_faulty_file_is_refused_with_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void Legendre_coefficients_come_as_a_list_or_by_degree()
    {
        Assert.Equal([1, 0, 0.25], LegendreFile.Read(_folder.Write("a", "# h = 0.5\n1\n0\n0.25\n")));
        Assert.Equal([1, 0, 0.25], LegendreFile.Read(_folder.Write("b", "k,coefficient\n2,0.25\n0,1\n")));
        Assert.Contains("line 2", Assert.Throws<InputException>(() => LegendreFile.Read(_folder.Write("c", "1\n1 2\n"))).Message);
    }

    private CoefficientSet Read(string text, double? epoch = null) => Read(Encoding.UTF8.GetBytes(text), epoch);

    private CoefficientSet Read(byte[] bytes, double? epoch = null)
    {
        using InputStream stream = InputStream.Open(_folder.Write("model", bytes));
        return CoefficientFile.Read(stream, epoch);
    }
}
