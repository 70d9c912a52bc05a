using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Starfit.Cli.Tests;

/// <summary>Gradients, standard errors, masks and integrals, through the executable.</summary>
public sealed class FieldTests(FittedField field, NoisyNorth north) : IClassFixture<FittedField>, IClassFixture<NoisyNorth>
{
    [Fact]
    public void Gradients_match_the_field_at_the_poles_and_across_the_date_line()
    {
        const string Points = "0 90\n90 90\n-135 90\n0 -90\n60 -90\n180 -90\n12 89.9999\n"
            + "179.999 20\n180 20\n-180 20\n-179.999 20\n540 -65\n33 -41\n";

        StarfitProcess.Run(field.Folder, "eval a.sfit --at - --gradient -o slopes.csv --json", Points).Report();

        double[][] rows = Rows(field.Folder, "slopes.csv", "lon,lat,value,east,north");
        Assert.Equal(13, rows.Length);
        Assert.All(rows, AssertGradient);
        Assert.Equal(rows[8][2..], rows[9][2..]);
    }

    [Fact]
    public void A_grid_has_the_gradient_along_each_meridian_up_to_both_poles()
    {
        StarfitProcess.Run(field.Folder, "grid a.sfit -R 150/-150/-90/90 -I 10/30 --gradient -o slopes.csv --json").Report();

        double[][] rows = Rows(field.Folder, "slopes.csv", "lon,lat,value,east,north");
        Assert.Equal(7 * 7, rows.Length);
        Assert.All(rows, AssertGradient);
    }

    [Fact]
    public void Info_and_the_fit_give_the_integral_and_the_mean()
    {
        JsonNode report = StarfitProcess.Run(field.Folder, "info a.sfit --json").Report();

        Assert.Equal(10, (double)report["mean"], 1e-4);
        Assert.Equal(40 * Math.PI, (double)report["integral"], 1e-3);
        Assert.Equal((double)report["integral"], (double)field.Report["integral"]);
    }

    [Fact]
    public void Info_and_the_fit_print_a_line_for_each_penalty_that_was_tried()
    {
        int trials = Run("info north.sfit --json").Report()["cross_validation"].AsArray().Count;

        string text = Run("info north.sfit").Output;

        Assert.True(trials > 2);
        string table = $@" +tension +smoothing +held out rms\n( +\d\S* +\d\S* +\d\S*.*\n){{{trials}}}\S";
        Assert.Matches("cross validation" + table, text);
        Assert.Matches("Trials" + table, north.Summary);
        Assert.Single(north.Summary.Split('\n'), line => line.EndsWith("chosen", StringComparison.Ordinal));
    }

    [Fact]
    public void The_standard_error_is_under_the_noise_among_the_data_and_grows_away_from_them()
    {
        Run("eval north.sfit --at - --uncertainty -o errors.csv --json", "20 45\n20 -15\n20 -80\n").Report();

        double[] errors = [.. Rows(north.Folder, "errors.csv", "lon,lat,value,standard_error").Select(row => row[3])];
        Assert.InRange(errors[0], NoisyNorth.Noise / 30, NoisyNorth.Noise);
        Assert.True(errors[1] > 2 * errors[0] && errors[2] > errors[1]);
    }

    [Fact]
    public void Points_and_grids_agree_in_every_column_and_format()
    {
        const string Header = "lon,lat,value,east,north,standard_error";
        const string All = "--gradient --uncertainty --mask 2000 --json";

        Run($"grid north.sfit -I 30 {All} -o nodes.csv").Report();
        Run($"eval north.sfit --at nodes.csv {All} -o points.f64").Report();

        double[] nodes = [.. Rows(north.Folder, "nodes.csv", Header).SelectMany(row => row)];
        double[] points = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(north.Folder.PathOf("points.f64"))).ToArray();
        Assert.Equal(nodes, points, (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void The_mask_blanks_every_column_beyond_its_distance()
    {
        // The data reach to the equator, and 2,224 km are 20 degrees.
        JsonNode report = Run("grid north.sfit -R 0/60/-45/45 -I 15 --gradient --mask 2224 -o masked.csv --json").Report();

        Assert.All(
            Rows(north.Folder, "masked.csv", "lon,lat,value,east,north"),
            row => Assert.Equal(row[1] < -20 ? 3 : 0, row.Count(double.IsNaN)));
        Assert.Equal(2 * 5, (int)report["masked"]);
    }

    [Fact]
    public void A_mask_that_leaves_nothing_draws_a_warning()
    {
        StarfitProcess run = Run("eval north.sfit --at - --mask 100 -o none.csv", "0 -60\n");

        Assert.Equal(0, run.Status);
        Assert.Contains("warning: --mask leaves no value", run.Errors);
    }

    [Fact]
    public void A_map_of_the_gradient_shows_its_length()
    {
        JsonNode report = StarfitProcess.Run(field.Folder, "grid a.sfit -I 2 --gradient -o slope.png --json").Report();

        Assert.InRange((double)report["minimum"], 0, 0.05);
        Assert.Equal(Math.Sqrt(5), (double)report["maximum"], 1e-2);
    }

    [Theory]
    [InlineData("grid north.sfit --gradient --uncertainty -o never.png", "A map shows one field")]
    [InlineData("grid north.sfit --mask 0 -o never.nc", "--mask 0: expected a distance")]
    [InlineData("grid north.sfit --gradient --memory 20M -o never.nc", "raise --memory")]
    public void Bad_requests_exit_2(string arguments, string message) => AssertRefused(Run(arguments), message);

    [Fact]
    public void An_interpolant_has_no_standard_error()
    {
        Run("fit - --interpolate -o exact.sfit --json", "0 0 1\n90 0 2\n180 0 3\n-90 0 4\n0 90 5\n0 -90 6\n").Report();

        AssertRefused(Run("eval exact.sfit --at - --uncertainty -o never.csv", "0 0\n"), "--smoothing");
    }

    /// <summary>The field is 10 + z + 2y, so a slope is (0, 2, 1) times the unit vector of its direction.</summary>
    private static void AssertGradient(double[] row)
    {
        double lon = double.DegreesToRadians(row[0]);
        double lat = double.DegreesToRadians(row[1]);
        Assert.Equal(2 * Math.Cos(lon), row[3], 1e-3);
        Assert.Equal(Math.Cos(lat) - 2 * Math.Sin(lat) * Math.Sin(lon), row[4], 1e-3);
    }

    private static double[][] Rows(ScratchFolder folder, string name, string header)
    {
        string[] lines = File.ReadAllLines(folder.PathOf(name));
        Assert.Equal(header, lines[0]);
        return [.. lines.Skip(1)
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
    }

    private void AssertRefused(StarfitProcess run, string message)
    {
        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Errors);
        Assert.DoesNotContain(north.Folder.Names, name => name.StartsWith("never", StringComparison.Ordinal));
    }

    private StarfitProcess Run(string arguments, string input = "") => StarfitProcess.Run(north.Folder, arguments, input);
}
