using System.Globalization;
using System.Text.Json;
using Starfit.Fitting;

namespace Starfit.Cli.Tests;

/// <summary>The library and the command give the same bits, by every method and on every domain.</summary>
public sealed class LibraryAgreementTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("lon,lat", "", "{}")]
    [InlineData("lon,lat", "--interpolate --tension 2", """{"interpolate": true, "tension": 2}""")]
    [InlineData("lon,lat", "--method harmonic --degree 5", """{"method": "harmonic", "degree": 5}""")]
    [InlineData("lon,lat", "--kernel poisson:h=0.6 --centers 40", """{"kernel": "poisson:h=0.6", "centres": 40}""")]
    [InlineData("phi1,Phi,phi2", "--domain rotation --smoothing 0.01", """{"smoothing": 0.01}""")]
    [InlineData("lon1,lat1,lon2,lat2", "--domain bisphere --degree 2,1", """{"degree": [2, 1]}""")]
    public async Task A_fit_of_a_file_or_of_arrays_is_the_commands(string coordinates, string options, string json)
    {
        Dictionary<string, double[]> columns = WriteTable(coordinates.Split(','));
        var reading = new ReadRequest { Domain = (FieldDomain)(columns.Count - 3) };
        FitRequest request = JsonSerializer.Deserialize<FitRequest>(json);
        StarfitProcess.Run(_folder, $"fit data.csv -o command.sfit --json {options}".Trim()).Report();

        Model ofFile = await Fitter.FitAsync(Observations.FromFiles([PathOf("data.csv")], reading), request, null, Token);
        Model ofArrays = await Fitter.FitAsync(Observations.FromColumns(columns, reading), request, null, Token);

        ofFile.Save(PathOf("library.sfit"));
        Assert.Equal(File.ReadAllBytes(PathOf("command.sfit")), File.ReadAllBytes(PathOf("library.sfit")));
        Assert.Equal(
            LastColumn("eval command.sfit --at data.csv"),
            (await ofArrays.EvaluateAsync([.. columns.Values.SkipLast(1)], null, null, Token))["value"]);
    }

    [Fact]
    public async Task A_texture_is_the_commands()
    {
        Dictionary<string, double[]> columns = WriteTable(["phi1", "Phi", "phi2"]);
        columns.Remove("value");
        StarfitProcess.Run(_folder, "odf data.csv --symmetry m-3m --halfwidth 20 -o command.sfit --json").Report();
        File.WriteAllText(PathOf("directions.csv"), "polar,azimuth\n0,0\n35,80\n");

        var request = new TextureRequest { Symmetry = "m-3m", Halfwidth = 20 };
        Model model = await Fitter.FitTextureAsync(Observations.FromColumns(columns), request, null, Token);

        Assert.Equal(
            LastColumn("eval command.sfit --at data.csv"),
            (await model.EvaluateAsync([.. columns.Values], null, null, Token))["value"]);
        Assert.Equal(
            LastColumn("poles command.sfit --hkl 1,1,1 --at directions.csv"), model.PoleDensity("1,1,1", [0, 35], [0, 80]));
    }

    private string PathOf(string name) => Path.Join(_folder.Root, name);

    /// <summary>Writes data.csv. Each odd coordinate lies from 0 to 90, which suits a latitude and Φ alike.</summary>
    private Dictionary<string, double[]> WriteTable(string[] coordinates)
    {
        var random = new Random(1);
        Dictionary<string, double[]> columns = [];
        foreach ((int axis, string name) in coordinates.Index())
            columns[name] = [.. Enumerable.Range(0, 200).Select(_ => (axis % 2 == 0 ? 360 : 90) * random.NextDouble())];
        columns["value"] = [.. columns[coordinates[1]].Select(angle => double.CosPi(angle / 180) + (0.01 * random.NextDouble()))];
        string Row(int row) =>
            string.Join(',', columns.Values.Select(column => column[row].ToString(CultureInfo.InvariantCulture)));
        File.WriteAllLines(PathOf("data.csv"), Enumerable.Range(0, 200).Select(Row).Prepend(string.Join(',', columns.Keys)));
        return columns;
    }

    private double[] LastColumn(string command)
    {
        StarfitProcess.Run(_folder, $"{command} -o out.csv --json").Report();
        return [.. File.ReadLines(PathOf("out.csv")).Skip(1)
            .Select(line => double.Parse(line.Split(',')[^1], CultureInfo.InvariantCulture))];
    }
}
