using System.Collections.Concurrent;

namespace Starfit.Fitting.Tests.Library;

public sealed class LibraryTests : IDisposable
{
    private static readonly double[] Lon = [.. Enumerable.Range(0, 600).Select(i => i * 137.508 % 360)];
    private static readonly double[] Lat = [.. Enumerable.Range(0, 600).Select(i => 180 * double.AsinPi((i - 299.5) / 300))];
    private static readonly double[] Heights = [.. Lat.Select(lat => 10 + double.SinPi(lat / 180))];
    private static readonly Observations Data = Observations.FromArrays(Lon, Lat, Heights);
    private static readonly FitRequest Quick = new() { Mesh = "icosahedron:1", Smoothing = 1e-6 };

    private readonly string _folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task A_fit_gives_slopes_errors_and_a_grid_and_comes_back_from_its_file()
    {
        Model model = await Fitter.FitAsync(Data, Quick, null, Token);
        model.Save(Path.Join(_folder, "a.sfit"));
        Model loaded = Model.Load(Path.Join(_folder, "a.sfit"));

        Assert.Equal(model.Evaluate(Lon, Lat), loaded.Evaluate(Lon, Lat));
        Assert.Equal(10, (double)loaded.Report["mean"], 1e-4);
        var fields = await loaded.EvaluateAsync([[12], [60]], new() { Gradient = true, Uncertainty = true }, null, Token);
        Assert.Equal(["value", "east", "north", "standard_error"], fields.Keys);
        Assert.Equal(0.5, fields["north"][0], 1e-3);

        FieldGrid grid =
            await loaded.GridAsync(new() { Step = 10, LatitudeStep = 30, Region = new(170, -170, 0, 30) }, null, null, Token);
        Assert.Equal([170, 180, 190], grid.Longitudes);
        Assert.Equal([0, 30], grid.Latitudes);
        Assert.Equal([10, 10, 10, 10.5, 10.5, 10.5], grid.Fields["value"].Select(value => Math.Round(value, 3)));
        grid.Save(Path.Join(_folder, "a.csv"));
        Assert.Equal(7, File.ReadAllLines(Path.Join(_folder, "a.csv")).Length);
        Assert.Empty(loaded.Evaluate([], []));
    }

    [Fact]
    public async Task Rows_without_a_number_are_dropped_and_counted()
    {
        var data = Observations.FromArrays([.. Lon, 0, double.NaN], [.. Lat, 0, 0], [.. Heights, double.NaN, 1]);
        Model model = await Fitter.FitAsync(data, Quick, null, Token);
        Assert.Equal((602, 600), ((long)model.Report["rows_read"], (long)model.Report["rows_used"]));
        Assert.Equal((await Fitter.FitAsync(Data, Quick, null, Token)).Evaluate(Lon, Lat), model.Evaluate(Lon, Lat));
    }

    [Fact]
    public async Task A_robust_fit_lists_its_outliers()
    {
        string path = Path.Join(_folder, "outliers.csv");
        double[] noisy = [.. Heights.Select((height, i) => height + (0.01 * Math.Sin(i * i)) + (i == 100 ? 5 : 0))];
        await Fitter.FitAsync(
            Observations.FromArrays(Lon, Lat, noisy), Quick with { Robust = true, Outliers = path }, null, Token);
        Assert.StartsWith(FormattableString.Invariant($"{Lon[100]},"), Assert.Single(File.ReadAllLines(path).Skip(1)));
    }

    [Fact]
    public async Task Refusals_and_warnings_name_properties()
    {
        async Task<string> Refusal(FitRequest request) =>
            (await Assert.ThrowsAsync<ArgumentException>(() => Fitter.FitAsync(Data, request, null, Token))).Message;

        Assert.Equal("Smoothing -1: expected auto or a number from 0 up.", await Refusal(new() { Smoothing = -1 }));
        Assert.StartsWith(
            "UnitSize does not go with Method harmonic", await Refusal(new() { Method = "harmonic", UnitSize = 9 }));
        Assert.StartsWith("Threads 0", await Refusal(new() { Threads = 0 }));
        Model model = await Fitter.FitAsync(Data, Quick with { Resolution = 1 }, null, Token);
        Assert.Equal(["Resolution has no effect with Mesh icosahedron:1."], model.Warnings);
    }

    [Fact]
    public async Task What_a_model_cannot_do_is_refused()
    {
        Model model = await Fitter.FitAsync(Data, new() { Method = "harmonic", Degree = 2 }, null, Token);
        async Task<string> Refusal(Func<Task> call) => (await Assert.ThrowsAsync<ArgumentException>(call)).Message;

        Assert.StartsWith("Mask needs", await Refusal(() => model.GridAsync(null, new() { Mask = 9 }, null, Token)));
        Assert.StartsWith("Step 0", await Refusal(() => model.GridAsync(new() { Step = 0 }, null, null, Token)));
        Assert.Contains("lon, lat", await Refusal(() => model.EvaluateAsync([[1], [2], [3]], null, null, Token)));
        Assert.StartsWith(
            "Point 2: latitude 91", Assert.Throws<ArgumentException>(() => model.Evaluate([0, 0], [0, 91])).Message);
        Assert.Throws<ArgumentException>(() => model.Evaluate([0], [double.NaN]));
        Assert.Throws<ArgumentException>(() => model.Evaluate([0, 1], [0]));
        Assert.Throws<ArgumentException>(() => model.PoleDensity("1,1,1", [0], [0]));
        Assert.Throws<ArgumentException>(() => model.Save(Path.Join(_folder, "no", "a.sfit")));
        Assert.Throws<ArgumentException>(() => Model.Load(Path.Join(_folder, "none.sfit")));
        Assert.Contains(
            "lat has 1", Assert.Throws<ArgumentException>(() => Observations.FromArrays([1, 2], [1], [1, 2])).Message);
    }

    [Fact]
    public async Task Progress_is_reported_and_a_cancelled_fit_stops()
    {
        using var stop = new CancellationTokenSource();
        ConcurrentQueue<string> stages = [];
        var progress = new Listener(step =>
        {
            stages.Enqueue(step.Stage);
            if (step.Stage == "Meshing")
                stop.Cancel();
        });

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Fitter.FitAsync(Data, Quick, progress, stop.Token));
        Assert.Equal(("Reading", "Meshing"), (stages.First(), stages.Last()));
    }

    private sealed class Listener(Action<FitProgress> hear) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => hear(value);
    }
}
