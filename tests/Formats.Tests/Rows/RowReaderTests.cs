using System.Runtime.InteropServices;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Rows;

public sealed class RowReaderTests
{
    [Fact]
    public void Rows_without_a_number_are_dropped_and_counted_by_reason()
    {
        Reading reading = Reading.Of(
            "lon,lat,h,flag\n1,2,3,0\n1,2,NaN,0\n1,2,,0\n1,2,NA,0\n1,2,9.96921e36,0\n1,2,-inf,0\n"
                + "1,2,99999,0\n,2,3,0\n1,120,3,1\n4,5,6,0\n",
            where: ["flag==0"], missing: ["99999"]);

        Assert.Equal([(1, 2, 3), (4, 5, 6)], reading.Rows);
        Assert.Equal(
            new Dictionary<string, long>
            {
                ["nan"] = 1,
                ["empty"] = 2,
                ["fill_value"] = 1,
                ["infinite"] = 1,
                ["missing"] = 1,
                ["no_position"] = 1,
                ["where"] = 1,
            },
            reading.Dropped);
    }

    [Theory]
    [InlineData("q==2", new double[] { 20 })]
    [InlineData("Q != 2", new double[] { 10, 30 })]
    [InlineData("q<2", new double[] { 10 })]
    [InlineData("q<=2", new double[] { 10, 20 })]
    [InlineData("q>2", new double[] { 30 })]
    [InlineData("4>=2", new double[] { 20, 30 })]
    [InlineData("value>-1e1", new double[] { 10, 20, 30, 40 })]
    public void Where_keeps_the_rows_that_pass(string test, double[] values) => Assert.Equal(
        values,
        Reading.Of("lon,lat,value,q\n0,0,10,1\n0,0,20,2\n0,0,30,3\n0,0,40,NaN\n", where: [test]).Rows.Select(row => row.Value));

    [Theory]
    [InlineData("flag")]
    [InlineData("==0")]
    [InlineData("flag=>0")]
    [InlineData("flag==good")]
    [InlineData("flag==")]
    public void A_malformed_test_is_refused(string test) => Assert.Throws<InputException>(() => RowFilter.Parse(test));

    [Fact]
    public void Sigma_and_weight_become_weights()
    {
        Assert.Equal([4, 0.25], Reading.Of("lon,lat,h,Sigma\n0,0,1,0.5\n0,0,1,\n0,0,1,2\n").Weights);
        Assert.Equal([3], Reading.Of("0 0 1 0\n0 0 1 3\n", "weight=4").Weights);
        Assert.Contains("line 3: sigma 0", Reading.Refusal("lon,lat,h,sigma\n0,0,1,1\n0,0,1,0\n"));
        Assert.Contains("line 2: weight -1", Reading.Refusal("lon,lat,h,weight\n0,0,1,-1\n"));
    }

    [Fact]
    public void Vectors_of_any_length_give_directions() =>
        Assert.Equal([(90, 0, 7), (0, -90, 8)], Reading.Of("x,y,z,h\n0,6371,0,7\n0,0,-2,8\n").Rows);

    [Fact]
    public void Unnamed_roles_take_the_remaining_columns_in_order() =>
        Assert.Equal([(2, 3, 1)], Reading.Of("1 2 3\n", "value=1").Rows);

    [Theory]
    [InlineData("lon,lat,depth,mag,place\n1,2,3,4,here\n", null, "`value`. It could be depth, mag.")]
    [InlineData("lon,lat,h\n1,2,3\n", "value=depth", "no column 'depth'. Its columns are lon, lat, h.")]
    [InlineData("lon,longitude,lat,value\n1,2,3,4\n", null, "could each be 'lon'")]
    [InlineData("x,y,z\n1,2,3\n", null, "`columns` lon=x,lat=y,value=z")]
    [InlineData("lon (rad),lat (rad),h\n1,1,3\n", null, "radians")]
    [InlineData("1 2 3\n", "lon=1,lat=1", "two roles")]
    [InlineData("1 2 3\n", "lon=1,z=2", "mixes")]
    [InlineData("1 2 3\n", "height=3", "ROLE=COLUMN")]
    [InlineData("2014 20 3\n", null, "longitude 2014")]
    public void An_open_choice_is_refused_with_the_options(string text, string? columns, string message) =>
        Assert.Contains(message, Reading.Refusal(text, columns));

    [Fact]
    public void Raw_doubles_are_as_wide_as_the_columns_say()
    {
        byte[] bytes = MemoryMarshal.AsBytes<double>([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]).ToArray();

        Assert.Equal((10, 11, 12), Reading.Of(bytes, "a.f64").Rows[^1]);
        Assert.Equal((10, 11, 0), Reading.Of(bytes, "a.f64", values: false).Rows[^1]);
        Assert.Equal((11, 12, 0), Reading.Of(bytes, "a.f64", "lon=1,lat=2", values: false).Rows[^1]);
        Assert.Equal([4, 8, 12], Reading.Of(bytes, "a.f64", "weight=4").Weights);
        Assert.Contains("inside row 4", Assert.Throws<InputException>(() => Reading.Of(bytes[..^8], "a.f64")).Message);
    }
}
