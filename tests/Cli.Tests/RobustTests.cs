using System.Globalization;
using System.Text.Json.Nodes;

namespace Starfit.Cli.Tests;

public sealed class RobustTests : IDisposable
{
    private const double Noise = 0.05;

    private static readonly (double Lon, double Lat)[] Sites =
        [.. FittedField.Sites(3000, -180, 360, -1, 2).Select(site => (site.Lon, double.RadiansToDegrees(Math.Asin(site.Lat))))];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Three_gross_outliers_in_a_hundred_are_listed_and_cost_less_than_a_third_more_error()
    {
        Write("clean.csv", withOutliers: false);
        Write("dirty.csv", withOutliers: true);

        Run($"fit clean.csv {FittedField.Settings} --residuals plain.csv --json").Report();
        Run($"fit dirty.csv {FittedField.Settings} --residuals spoilt.csv --json").Report();
        JsonNode report = Run(
            $"fit dirty.csv {FittedField.Settings} --robust --residuals robust.csv --outliers outliers.csv --json").Report();

        Assert.InRange(Error("robust.csv") / Error("plain.csv"), 0, 1.3);
        Assert.InRange(Error("spoilt.csv") / Error("plain.csv"), 3, double.PositiveInfinity);
        Assert.Equal(Sites.Where((_, row) => IsOutlier(row)), Rows("outliers.csv").Select(row => (row[0], row[1])));
        Assert.Equal((90, 3000), ((int)report["outliers"], (int)report["rows_used"]));
        Assert.Equal(Sites.Select((_, row) => IsOutlier(row)), Rows("robust.csv").Select(row => row[5] == 0));
    }

    [Fact]
    public void So_it_is_for_the_geoid_with_every_setting_automatic()
    {
        var random = new Random(3);
        File.Copy(Path.Join(AppContext.BaseDirectory, "geoid.csv"), _folder.PathOf("geoid.csv"));
        ILookup<bool, double[]> heldOut = Rows("geoid.csv").ToLookup(_ => random.Next(10) == 0);
        double Blunder() => random.Next(100) >= 3 ? 0 : ((2 * random.Next(2)) - 1) * (20 + (80 * random.NextDouble()));
        Write("at.csv", heldOut[true]);
        Write("clean.csv", heldOut[false]);
        Write("dirty.csv", heldOut[false].Select(row => new[] { row[0], row[1], row[2] + Blunder() }));

        Assert.InRange(HeldOutError("dirty.csv --robust") / HeldOutError("clean.csv"), 0, 1.3);

        double HeldOutError(string fit)
        {
            Run($"fit {fit} -o a.sfit --json").Report();
            Run("eval a.sfit --at at.csv -o values.csv --json").Report();
            return Math.Sqrt(Rows("values.csv").Zip(heldOut[true], (got, truth) => Math.Pow(got[2] - truth[2], 2)).Average());
        }
    }

    [Fact]
    public void Clean_data_have_no_outliers()
    {
        Write("clean.csv", withOutliers: false);
        JsonNode report = Run($"fit clean.csv {FittedField.Settings} --robust --outliers outliers.csv --json").Report();

        Assert.Equal(0, (int)report["outliers"]);
        Assert.Equal("lon,lat,value,fitted,residual\n", File.ReadAllText(_folder.PathOf("outliers.csv")));
    }

    [Fact]
    public void Residuals_are_those_of_the_model_which_listing_them_does_not_change()
    {
        Write("data.csv", withOutliers: true);
        Run($"fit data.csv {FittedField.Settings} -o alone.sfit --json").Report();
        JsonNode report = Run($"fit data.csv {FittedField.Settings} -o a.sfit --residuals residuals.csv --json").Report();
        Run("eval a.sfit --at data.csv -o values.csv --json").Report();

        double[][] rows = Rows("residuals.csv");
        Assert.Equal(File.ReadAllBytes(_folder.PathOf("alone.sfit")), File.ReadAllBytes(_folder.PathOf("a.sfit")));
        Assert.Equal(Rows("data.csv"), rows.Select(row => row[..3]));
        Assert.Equal(Rows("values.csv").Select(row => row[2]), rows.Select(row => row[3]));
        Assert.Equal((double)report["residual_rms"], Math.Sqrt(rows.Average(row => row[4] * row[4])), 1e-9);
    }

    [Theory]
    [InlineData("--outliers o.csv", "Add --robust")]
    [InlineData("--robust --interpolate -o a.sfit", "Give one of them")]
    [InlineData("--residuals r.nc", ".csv")]
    public void Options_that_cannot_work_are_refused(string options, string mend)
    {
        Write("data.csv", withOutliers: false);
        StarfitProcess run = Run($"fit data.csv {options}");
        Assert.Equal(2, run.Status);
        Assert.Contains(mend, run.Errors);
    }

    private static bool IsOutlier(int row) => row % 100 < 3;

    /// <summary>The same Gaussian noise each time, and outliers of 20 to 200 times its size.</summary>
    private void Write(string file, bool withOutliers)
    {
        var random = new Random(5);
        Write(file, Sites.Select((site, row) =>
        {
            double noise = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
            double blunder = (random.Next(3) == 0 ? -1 : 1) * (20 + (180 * random.NextDouble()));
            double value = FittedField.At(site.Lon, site.Lat) + (Noise * (withOutliers && IsOutlier(row) ? blunder : noise));
            return new[] { site.Lon, site.Lat, value };
        }));
    }

    private void Write(string file, IEnumerable<double[]> rows) => _folder.Write(
        file, "lon,lat,value\n" + string.Concat(
            rows.Select(row => FormattableString.Invariant($"{row[0]},{row[1]},{row[2]}\n"))));

    private double[][] Rows(string file) =>
    [
        .. File.ReadLines(_folder.PathOf(file)).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))),
    ];

    /// <summary>The distance of a table's fitted values from the true field.</summary>
    private double Error(string file) =>
        Math.Sqrt(Rows(file).Average(row => Math.Pow(row[3] - FittedField.At(row[0], row[1]), 2)));

    private StarfitProcess Run(string arguments) => StarfitProcess.Run(_folder, arguments);
}
