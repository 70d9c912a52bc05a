using System.Text;
using System.Text.Json.Nodes;
using Starfit.Formats.Models;
using Starfit.Formats.Tests.Text;

namespace Starfit.Cli.Tests;

/// <summary>Files of every format into and out of the executable.</summary>
public sealed class FileTests(FittedField field) : IClassFixture<FittedField>
{
    [Fact]
    public void A_table_saved_again_gives_the_same_fit_in_any_locale()
    {
        (double, double, double)[] rows = [.. FittedField.Sites(300, -180, 360, -90, 180)
            .Select(site => (site.Lon, site.Lat, FittedField.At(site.Lon, site.Lat)))];
        byte[] Fit(string locale, int seed)
        {
            string command = $"fit - {FittedField.Settings} -o saved.sfit --json";
            StarfitProcess.Run(field.Folder, command, SavedTable.Write(rows, seed), ("LC_ALL", locale)).Report();
            return [.. ModelFile.Read(Bytes("saved.sfit"), "").Sections.SelectMany(section => section.ToArray())];
        }

        byte[] first = Fit("C", 0);

        Assert.Equal(first, Fit("de_DE.UTF-8", 1));
    }

    [Fact]
    public void Files_of_several_formats_and_a_pipe_are_fitted_together()
    {
        Run("grid a.sfit -I 10 --pixel -o nodes.parquet --json").Report();

        JsonNode report = StarfitProcess.Run(
            field.Folder, $"fit nodes.parquet - a.nc {FittedField.Settings} -o all.sfit --json", Bytes("a.nc")).Report();

        Assert.Equal((36 * 18) + (2 * 181 * 91), (int)report["rows_used"]);
        Assert.Equal(("m", "nodes.parquet and 2 more"), ((string)report["value_units"], (string)report["inputs"]));
        Assert.InRange((double)report["residual_rms"], 0, 1e-6);
    }

    [Theory]
    [InlineData("grid a.sfit -I 30 -o out.nc")]
    [InlineData("grid a.sfit -I 30 -o out.tif")]
    [InlineData("grid a.sfit -I 30 -o out.png")]
    [InlineData("eval a.sfit --at data.csv -o out.parquet")]
    public void An_output_tells_what_it_was_made_from(string command)
    {
        JsonNode report = Run(command + " --json").Report();

        string text = Encoding.Latin1.GetString(Bytes(command.Split(' ')[^1]));
        Assert.Contains("height from data.csv", text);
        Assert.Contains("inputs: data.csv; where: flag==0; rows_used: 1500; method: spline", text);
        Assert.Equal("{}", report["rows_merged"].ToJsonString());
    }

    [Fact]
    public void Grids_from_0_and_from_minus_180_have_the_same_values()
    {
        Run("grid a.sfit -Rg -I45 --pixel -o g.csv --json").Report();
        Run("grid a.sfit -Rd -I45 --pixel -o d.csv --json").Report();

        string[][] Rows(string name) =>
            [.. File.ReadLines(field.Folder.PathOf(name)).Skip(1).Select(line => line.Split(',')[2]).Chunk(8)];
        Assert.Equal(Rows("g.csv"), Rows("d.csv").Select(row => (string[])[.. row[4..], .. row[..4]]));
    }

    [Fact]
    public void Merged_rows_are_reported_by_reason()
    {
        StarfitProcess run = Run(
            "fit - --interpolate -o merged.sfit",
            "0 0 1\n90 0 2\n180 0 3\n-180 0 3\n-90 0 4\n0 90 5\n45 90 7\n0 -90 6\n1 1 NaN\n");

        Assert.Contains("8 used of 9; dropped: nan 1; merged: conflicting 1, repeated 1", run.Output);
    }

    [Fact]
    public void Info_shows_the_columns_of_a_file_that_it_refuses()
    {
        field.Folder.Write("years.txt", "2014.5 10 20 -5\n2015.5 30 40 99999\n");

        StarfitProcess run = Run("info years.txt");

        Assert.Equal(2, run.Status);
        Assert.Contains("line 1: longitude 2014", run.Errors);
        Assert.Matches(@"column 4 +2 +0 +-5 +99999\n", run.Output);
    }

    [Fact]
    public void More_rows_than_the_heap_could_hold_stream_through_a_pipe()
    {
        const int Rows = 4_000_000, HeapBytes = 48 << 20;
        byte[] some = Encoding.ASCII.GetBytes(string.Concat(FittedField.Sites(1000, -180, 360, -90, 180)
            .Select(site => FormattableString.Invariant($"{site.Lon:F0} {site.Lat:F0} 7\n"))));
        byte[] all = new byte[some.Length * (Rows / 1000)];
        for (int at = 0; at < all.Length; at += some.Length)
            some.CopyTo(all, at);

        JsonNode report =
            StarfitProcess.Run(field.Folder, "info - --json", all, ("DOTNET_GCHeapHardLimit", $"{HeapBytes:X}")).Report();

        Assert.Equal(Rows, (int)report["rows_used"]);
        Assert.Equal(7, (double)report["mean"], 1e-9);
    }

    private byte[] Bytes(string name) => File.ReadAllBytes(field.Folder.PathOf(name));

    private StarfitProcess Run(string arguments, string input = "") => StarfitProcess.Run(field.Folder, arguments, input);
}
