using Starfit.Formats.Rows;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Inputs;

/// <summary>Files as their makers published them, in the folder that STARFIT_TEST_DATA names.</summary>
[Trait("Tier", "Full")]
public sealed class PublishedFileTests
{
    [Theory]
    [InlineData("nasa_ssh/*.nc", "value=ssh", "nasa_flag==0", 608_521, "where", 43_746)]
    [InlineData("JA1_*.nc", "value=ssha", null, 2240, "fill_value", 396)]
    [InlineData("global_vavh_*.nc", "value=VAVH", null, 6032, null, 0)]
    [InlineData("mars370.txt", null, null, 370, null, 0)]
    [InlineData("tut_ship.xyz", null, null, 82_970, null, 0)]
    [InlineData("tracks_09.txt", null, null, 9282, null, 0)]
    [InlineData("c2308.txt", "value=4", null, 10_178, "nan", 9469)]
    [InlineData("usgs_quakes_22.txt", "value=mag", null, 1197, null, 0)]
    [InlineData("earthquakes.csv", null, null, 333, null, 0)]
    [InlineData("earthquakes.parquet", null, null, 333, null, 0)]
    [InlineData("SwarmVO_*.dat", "lon=3,colat=2,value=Br", "Br!=99999", 1500, "where", 51)]
    public async Task Each_file_fits_with_no_options_and_has_its_known_counts(
        string pattern, string? columns, string? where, long read, string? reason, long dropped)
    {
        (Splines.Fit fit, var data, _) = await FileFit.Of(
            Files(pattern), ReadOptions.Parse(null, columns, where is null ? [] : [where], []), new SplineSettings());

        Assert.Equal((read, read - dropped), (data.RowsRead, data.RowsUsed));
        Assert.Equal(reason is null ? [] : [KeyValuePair.Create(reason, dropped)], data.RowsDropped);
        double range = data.Maximum - data.Minimum;
        Assert.InRange(fit["residual_rms"], 0, 0.1 * range);
        Assert.InRange(fit.MaxError(_ => data.Mean), 0, 1.5 * range);
    }

    [Fact]
    public async Task The_undeclared_fill_of_the_magnetic_data_draws_a_warning()
    {
        FileFit fit = await FileFit.Of(
            Files("SwarmVO_*.dat"), ReadOptions.Parse(null, "lon=3,colat=2,value=Br", [], []),
            new SplineSettings { Smoothing = 1, Mesh = MeshKind.Icosahedron });

        Assert.Contains(fit.Warnings, warning => warning.Contains("`missing` 99999"));
    }

    private static string[] Files(string pattern)
    {
        string root = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "STARFIT_TEST_DATA does not name the folder of real data.");
        return [.. Directory.GetFiles(Path.Join(root, "observations"), pattern).Order(StringComparer.Ordinal)];
    }
}
