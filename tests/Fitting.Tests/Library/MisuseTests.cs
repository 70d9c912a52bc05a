namespace Starfit.Fitting.Tests.Library;

/// <summary>What a caller gets wrong gives an <see cref="ArgumentException"/> in the library's own terms.</summary>
public sealed class MisuseTests : IDisposable
{
    private static readonly double[] Lon = [.. Enumerable.Range(0, 100).Select(i => i * 137.508 % 360)];
    private static readonly double[] Lat = [.. Enumerable.Range(0, 100).Select(i => 180 * double.AsinPi((i - 49.5) / 50))];

    private readonly string _folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task Null_is_refused_by_the_name_of_its_parameter()
    {
        Model model = await FitAsync();
        FieldGrid grid = await model.GridAsync(new() { Step = 90 }, null, null, Token);

        Refuses("paths", () => Observations.FromFiles(null));
        Refuses("paths", () => Observations.FromFiles([null]));
        Refuses("columns", () => Observations.FromColumns(null));
        Refuses("columns", () => Observations.FromColumns(new Dictionary<string, double[]> { ["lon"] = null }));
        Refuses("value", () => _ = new TextureRequest { Hkl = [null] });
        Refuses("path", () => Model.Load(null));
        Refuses("path", () => model.Save(null));
        Refuses("path", () => grid.Save(null));
        Refuses("hkl", () => model.PoleDensity(null, [0], [0]));
        Refuses("coordinates", () => model.EvaluateAsync([null, null], null, null, Token));

        static void Refuses(string name, Action call) => Assert.Equal(name, Assert.ThrowsAny<ArgumentException>(call).ParamName);
    }

    [Fact]
    public void A_request_keeps_its_own_copy_of_a_list_and_is_compared_by_the_items()
    {
        List<string> tests = ["flag==0"];
        var request = new ReadRequest { Where = tests, Missing = [9] };
        tests[0] = "flag==1";

        var same = new ReadRequest { Where = ["flag==0"], Missing = [9] };
        Assert.True(request == same);
        Assert.Equal(same.GetHashCode(), request.GetHashCode());
        Assert.False(request == same with { Where = tests });
    }

    [Fact]
    public async Task Coordinates_may_be_reused_while_an_evaluation_runs()
    {
        Model model = await FitAsync();
        double[] latitudes = [30];
        var running = model.EvaluateAsync([[12], latitudes], null, null, Token);
        latitudes[0] = -30;
        Assert.Equal(model.Evaluate([12], [30]), (await running)["value"]);
    }

    [Fact]
    public async Task A_map_of_both_slopes_and_errors_is_refused()
    {
        Model model = await FitAsync();
        FieldGrid grid = await model.GridAsync(new() { Step = 90 }, new() { Gradient = true, Uncertainty = true }, null, Token);
        Assert.Contains("one field", Assert.Throws<ArgumentException>(() => grid.Save(Path.Join(_folder, "map.png"))).Message);
        Assert.Empty(Directory.GetFiles(_folder));
    }

    [Fact]
    public async Task Messages_name_nothing_that_the_library_lacks()
    {
        string path = Path.Join(_folder, "series.txt");
        File.WriteAllText(path, "0 0 1 0\n1 0 2 0\n1 1 3 4\n");
        Assert.StartsWith("epoch has no effect", Assert.Single(Model.Load(path, 2010).Warnings));

        var refusal = await Assert.ThrowsAsync<ArgumentException>(
            () => Fitter.FitAsync(Observations.FromFiles(["dataset:ssh"]), null, null, Token));
        Assert.Contains("the library uses none", refusal.Message);
    }

    private static Task<Model> FitAsync() =>
        Fitter.FitAsync(Observations.FromArrays(Lon, Lat, Lat), new() { Mesh = "octahedron:1", Smoothing = 1e-3 }, null, Token);
}
