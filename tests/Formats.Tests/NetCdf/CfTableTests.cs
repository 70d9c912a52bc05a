using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.NetCdf;

public sealed class CfTableTests
{
    public static TheoryData<string> Kinds => ["classic.nc", "cdf5.nc", "plain.nc", "deflated.nc"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Packing_and_declared_fills_are_undone(string file)
    {
        Reading reading = Reading.OfFile(Sample(file), "value=PACKED");

        Assert.Equal([(10, 1, 100.5), (40, 4, 102)], reading.Rows);
        Assert.Equal((2, "m"), (reading.Dropped["fill_value"], reading.Units));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_default_fill_is_dropped_and_a_valid_range_is_not_applied(string file) =>
        Assert.Equal([(10, 1, 1), (20, 2, 2)], Reading.OfFile(Sample(file), "value=unwritten").Rows);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_swath_takes_its_own_coordinates_and_a_flag_along_its_first_axis(string file) =>
        Assert.Equal([(7, -7, 70), (8, -8, 80)], Reading.OfFile(Sample(file), "value=fast", where: ["flag==200"]).Rows);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_grid_is_read_in_either_order_of_its_axes(string file)
    {
        (double, double, double)[] nodes = [(10, 1, 11), (10, 2, 12), (20, 1, 21), (20, 2, 22), (30, 1, 31), (30, 2, 32)];

        Assert.Equal(nodes, Reading.OfFile(Sample(file), "value=field").Rows.Order());
        Assert.Equal(nodes, Reading.OfFile(Sample(file), "value=transposed").Rows);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Several_candidates_are_listed_and_unrelated_variables_are_refused(string file)
    {
        string message = Assert.Throws<InputException>(() => Reading.OfFile(Sample(file))).Message;

        Assert.Equal(
            ["fast", "field", "flag", "packed", "transposed", "unwritten"],
            message.Split("It could be ")[1].TrimEnd('.').Split(", ").Order());
        Assert.Contains("does not run along",
            Assert.Throws<InputException>(() => Reading.OfFile(Sample(file), "value=field,lon=lon")).Message);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_file_that_is_cut_short_is_refused(string file)
    {
        byte[] bytes = File.ReadAllBytes(Sample(file));

        Assert.Throws<InputException>(() => Reading.Of(bytes[..(bytes.Length / 3)], "cut.nc", "value=fast"));
    }

    [Fact]
    public void A_big_endian_variable_in_a_group_is_found_and_read()
    {
        Reading reading = Reading.OfFile(Sample("grouped.nc"));

        Assert.Equal([(10, 1, 1.5), (20, 2, -2.5)], reading.Rows);
        Assert.Equal(("track/ku/height", "°C"), (reading.Name, reading.Units));
    }

    [Theory]
    [InlineData("classic.nc")]
    [InlineData("cdf5.nc")]
    public void Damage_is_read_or_refused_but_never_crashes(string file) =>
        Assert.InRange(Reading.RefusedMutations(File.ReadAllBytes(Sample(file)), "value=fast", [0, 1, 2, 5, 0x7F, 0x80, 0xFF],
            1500), 100, 1499);

    [Fact]
    public void A_small_file_that_declares_endless_rows_is_refused() => Assert.Contains(
        "field declares more than 268,435,456 rows",
        Assert.Throws<InputException>(() => Reading.OfFile(Sample("endless.nc"), "value=field")).Message);

    [Fact]
    public void A_chunk_too_large_to_unpack_is_refused() => Assert.Contains(
        "chunks are larger than 1 GB",
        Assert.Throws<InputException>(() => Reading.OfFile(Sample("endless.nc"), "lon=lump,lat=lump2,value=lump")).Message);

    internal static string Sample(string name) => Path.Join(AppContext.BaseDirectory, "NetCdf", "Samples", name);
}
