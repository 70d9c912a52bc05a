using System.Globalization;
using System.Text.Json.Nodes;
using Starfit.Formats.Models;

namespace Starfit.Cli.Tests;

public sealed class CommandTests(FittedField field) : IClassFixture<FittedField>
{
    [Fact]
    public void Fit_reports_its_rows_and_settings_and_writes_its_files()
    {
        JsonNode report = field.Report;

        Assert.Equal((1502, 1500), ((int)report["rows_read"], (int)report["rows_used"]));
        Assert.Equal("""{"nan":1,"where":1}""", report["rows_dropped"].ToJsonString());
        Assert.Equal((1e-9, 0), ((double)report["smoothing"], (double)report["tension"]));
        Assert.InRange((double)report["residual_rms"], 0, 1e-3);
        Assert.True((int)report["units"] > 0 && (double)report["seconds"] > 0);
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(field.Folder.PathOf("a.png"))[1..4]);
    }

    [Fact]
    public void Eval_keeps_the_order_and_the_coordinates_of_its_points()
    {
        Run("eval a.sfit --at - -o values.csv --json", "379.5 10\n19.5 10\n-340.5 10\n77 90\n-0.1 -45.25\n").Report();

        double[][] rows = Rows("values.csv");
        Assert.Equal([379.5, 19.5, -340.5, 77, -0.1], rows.Select(row => row[0]));
        Assert.All(rows, row => Assert.Equal(FittedField.At(row[0], row[1]), row[2], 1e-3));
        Assert.Equal(rows[0][2], rows[2][2], 1e-12);
    }

    [Fact]
    public void Grid_gives_the_field_across_the_date_line()
    {
        Run("grid a.sfit -R170/-170/-10/10 -I 300m --pixel -o nodes.csv --json").Report();

        double[][] rows = Rows("nodes.csv");
        Assert.Equal((16, 172.5, -7.5), (rows.Length, rows[0][0], rows[0][1]));
        Assert.All(rows, row => Assert.Equal(FittedField.At(row[0], row[1]), row[2], 1e-3));
    }

    [Fact]
    public void Names_and_units_carry_through_to_models_and_grids()
    {
        Run("grid a.sfit -I 2 -o b.nc --json").Report();

        JsonNode[] reports = [.. new[] { "a.sfit", "a.nc", "b.nc" }.Select(file => Run($"info {file} --json").Report())];
        Assert.All(
            reports, report => Assert.Equal(("height", "m"), ((string)report["value_name"], (string)report["value_units"])));
        Assert.Equal((181 * 91, (double)reports[1]["mean"]), ((int)reports[2]["rows_used"], (double)reports[2]["mean"]));
    }

    [Fact]
    public void The_model_is_the_same_from_standard_input_on_one_thread()
    {
        string data = File.ReadAllText(field.Folder.PathOf("data.csv"));

        StarfitProcess run = Run($"fit - --where flag==0 {FittedField.Settings} --threads 1 -o b.sfit", data);

        Assert.Contains("1,500 used of 1,502; dropped: nan 1, where 1", run.Output);
        Assert.Equal(Sections("a.sfit"), Sections("b.sfit"));
    }

    [Fact]
    public void Regional_data_get_a_regional_grid()
    {
        string data = string.Concat(FittedField.Sites(300, 175, 10, 30, 5).Select(site =>
            FormattableString.Invariant(
                $"{Math.IEEERemainder(site.Lon, 360)} {site.Lat} {FittedField.At(site.Lon, site.Lat)}\n")));

        Run("fit - --interpolate --grid region.nc -I 0.5 --json", data).Report();

        JsonNode grid = Run("info region.nc --json").Report();
        Assert.Equal("175/185/30/35", (string)grid["region"]);
        Assert.Equal(FittedField.At(175, 35), (double)grid["maximum"], 1e-2);
    }

    [Fact]
    public void Options_without_effect_draw_warnings()
    {
        StarfitProcess run =
            Run($"fit data.csv --value height {FittedField.Settings} --resolution 1 --global --rings 3 --pixel -o c.sfit");

        Assert.Equal(0, run.Status);
        Assert.All(
            ["--resolution", "--rings", "--pixel"], option => Assert.Contains($"warning: {option} has no effect", run.Errors));
    }

    [Fact]
    public void Info_lists_the_columns_when_the_value_is_still_to_be_chosen()
    {
        StarfitProcess run = Run("info data.csv");

        Assert.Equal(0, run.Status);
        Assert.Matches(
            @"name +units +numbers +missing +minimum +maximum\n +Latitude .*\n +Longitude .*\n"
                + @" +height +m +1,501 +1 +7\.7\d+ +500\n +flag +1,502 +0 +0 +1\n",
            run.Output);
        Assert.Contains("--value", run.Errors);
    }

    [Fact]
    public void A_damaged_model_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(field.Folder.PathOf("a.sfit"));
        bytes[bytes.Length / 2] ^= 1;
        field.Folder.Write("damaged.sfit", bytes);

        StarfitProcess run = Run("grid damaged.sfit -o never.nc");

        Assert.Equal(2, run.Status);
        Assert.Contains("damaged.sfit", run.Errors);
        Assert.DoesNotContain("never.nc", field.Folder.Names);
    }

    [Fact]
    public void Help_prints_the_example() => Assert.Contains("Example: starfit dataset add ", Run("dataset add --help").Output);

    private StarfitProcess Run(string arguments, string input = "") => StarfitProcess.Run(field.Folder, arguments, input);

    /// <summary>All of a model but its header, which names the inputs.</summary>
    private byte[][] Sections(string name) =>
        [.. ModelFile.Read(File.ReadAllBytes(field.Folder.PathOf(name)), name).Sections.Select(section => section.ToArray())];

    private double[][] Rows(string name)
    {
        string[] lines = File.ReadAllLines(field.Folder.PathOf(name));
        Assert.Equal("lon,lat,value", lines[0]);
        return [.. lines.Skip(1)
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
    }
}
