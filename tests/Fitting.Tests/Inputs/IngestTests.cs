using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Tests.Inputs;

public sealed class IngestTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("starfit-test-");
    private readonly ConcurrentDictionary<BlockId, byte[]> _blocks = [];
    private int _stored;

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public void Blocks_and_sums_follow_the_files_whatever_the_threads()
    {
        var random = new Random(2);
        int[] lengths = [ObservationBlock.Capacity + 5, 3, 0, 20_000, 1];
        double[][] files =
            [.. lengths.Select(rows => Enumerable.Range(0, 3 * rows).Select(_ => 90 * random.NextDouble()).ToArray())];
        string[] paths = [.. files.Select((numbers, i) => Path.Join(_folder.FullName, $"{i}.f64"))];
        foreach ((string path, double[] numbers) in paths.Zip(files))
            File.WriteAllBytes(path, MemoryMarshal.AsBytes(numbers.AsSpan()));

        ObservationSet one = Reader(threads: 1).ReadObservations(paths).Data;
        ObservationSet four = Reader(threads: 4).ReadObservations(paths).Data;

        Assert.Equal([ObservationBlock.Capacity, 5, 3, 20_000, 1], four.Blocks.Select(id => Values(id).Length));
        Assert.Equal(files.SelectMany(numbers => numbers.Where((_, i) => i % 3 == 2)), four.Blocks.SelectMany(Values));
        Assert.Equal((one.Mean, one.Minimum, one.Maximum, one.RowsUsed), (four.Mean, four.Minimum, four.Maximum, lengths.Sum()));
    }

    [Fact]
    public async Task Blocks_left_in_a_large_raw_file_are_those_that_are_copied_and_a_change_to_it_is_noticed()
    {
        var random = new Random(3);
        double[] numbers =
            [.. Enumerable.Range(0, 3 * ((7 * ObservationBlock.Capacity) + 9)).Select(_ => 90 * random.NextDouble())];
        numbers[(3 * ((5 * ObservationBlock.Capacity) + 100)) + 2] = double.NaN;
        string path = Path.Join(_folder.FullName, "large.f64");
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(numbers.AsSpan()));
        await using var session = new LocalJobSession(1, 1 << 30);
        List<BlockId> left = [];
        BlockId Leave(IDistantBlock block)
        {
            left.Add(session.AddInput(block));
            return left[^1];
        }

        ObservationSet copied = Reader().ReadObservations([path]).Data;
        ObservationSet referred = new Ingest(session.AddInput, new ReadOptions()) { Refer = Leave }.ReadObservations([path]).Data;

        // The sixth block lacks a row of the file, and so is copied like the first four.
        Assert.Equal([referred.Blocks[4], referred.Blocks[6], referred.Blocks[7]], left);
        Assert.All(
            copied.Blocks.Zip(referred.Blocks),
            pair => Assert.True(_blocks[pair.First].SequenceEqual(session.Read(pair.Second))));
        File.AppendAllBytes(path, new byte[24]);
        Assert.Contains(
            "large.f64 changed", Assert.Throws<InputException>(() => session.Read(left[0])).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_mean_is_weighted_and_keeps_its_digits_far_from_zero()
    {
        string first =
            Write("a.csv", "lon,lat,r,weight\n" + string.Concat(Enumerable.Repeat("0,0,1000000000000.25,1\n", 30_000)));
        string second = Write("b.csv", "lon,lat,r,weight\n0,0,1000000000001.25,10000\n");

        ObservationSet data = Reader().ReadObservations([first, second]).Data;

        Assert.Equal((1000000000000.5, 40_000), (data.Mean, data.TotalWeight));
    }

    [Theory]
    [InlineData("175 -5 1\n-170 8 1\n", "175/190/-5/8")]
    [InlineData("350 0 1\n10 1 1\n379.5 2 1\n", "-10/19.5/0/2")]
    [InlineData("245 20 1\n254.5 30 1\n", "245/254.5/20/30")]
    [InlineData("-115 20 1\n-105.5 30 1\n", "-115/-105.5/20/30")]
    [InlineData("-720 90 1\n720 90 1\n", "0/0/90/90")]
    public void The_extent_is_the_narrowest_box(string rows, string region) =>
        Assert.Equal(region, Reader().ReadObservations([Write("a.txt", rows)]).Extent.ToString());

    [Theory]
    [InlineData("-47000 46000 99999 99999", "`missing` 99999")]
    [InlineData("3 -9999 5", "`missing` -9999")]
    [InlineData("0 500 998 999", null)]
    [InlineData("0 0 0 5000", null)]
    public void An_undeclared_fill_draws_a_warning(string values, string? advice)
    {
        string path = Write("a.txt", string.Concat(values.Split(' ').Select(value => $"0 0 {value}\n")));

        IReadOnlyList<string> warnings = Reader().ReadObservations([path]).Warnings;

        Assert.Equal(advice is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(advice, warning));
    }

    [Fact]
    public void Inputs_in_different_units_draw_a_warning() => Assert.Contains(
        "is in cm",
        Assert.Single(Reader().ReadObservations([Write("a", "lon,lat,h(m)\n0,0,1\n"), Write("b", "lon,lat,h(cm)\n0,0,1\n")])
            .Warnings));

    [Fact]
    public void The_first_bad_file_is_the_one_reported()
    {
        string[] paths =
            [Write("slow", string.Concat(Enumerable.Repeat("1 2 3\n", 100_000)) + "1 2\n"), Write("quick", "1 200 3\n")];

        Assert.Contains(
            "slow, line 100001", Assert.Throws<InputException>(() => Reader(threads: 2).ReadObservations(paths)).Message);
    }

    [Fact]
    public void Having_no_usable_row_is_refused_with_the_reasons() => Assert.Contains(
        "all 2 rows were dropped (nan: 2)",
        Assert.Throws<InputException>(() => Reader().ReadObservations([Write("a", "1 2 NaN\n3 4 NaN\n")])).Message);

    [Fact]
    public void Points_keep_their_order_and_their_coordinates_as_given()
    {
        using PointSet points = Reader().ReadPoints(Write("a", "colat,lon,note\n10,379.5,NaN\n180,-20,x\n"));

        Assert.Equal(["lon", "colat"], points.CoordinateNames);
        Assert.Equal([379.5, 10, -20, 180], points.ReadGiven(2));
        Assert.Equal([80, -90], new ObservationBlock(_blocks[Assert.Single(points.Blocks)]).Latitudes.ToArray());
    }

    private Ingest Reader(int threads = 1) => new(Store, new ReadOptions()) { Threads = threads };

    private BlockId Store(byte[] block)
    {
        var id = BlockId.Input(Interlocked.Increment(ref _stored));
        _blocks[id] = block;
        return id;
    }

    private double[] Values(BlockRef<ObservationBlock> id) => new ObservationBlock(_blocks[id]).Values.ToArray();

    private string Write(string name, string text)
    {
        string path = Path.Join(_folder.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}
