namespace Starfit.Fitting.Tests.Library;

public sealed class ExampleTests
{
    [Fact]
    public async Task The_example_finds_the_field_under_its_noise()
    {
        string folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;
#pragma warning disable xUnit1051 // The manual's example has no token.
        var random = new Random(1);
        double[] lon = [.. Enumerable.Range(0, 5000).Select(_ => 360 * random.NextDouble())];
        double[] lat = [.. lon.Select(_ => (180 * random.NextDouble()) - 90)];
        double[] height = [.. lat.Select(y => 10 + double.SinPi(y / 180) + (0.2 * (random.NextDouble() - 0.5)))];

        Observations data = Observations.FromArrays(lon, lat, height);
        Model model = await Fitter.FitAsync(data, new FitRequest());
        double[] values = model.Evaluate([12, 40], [30, -90]); // about 10.5 and 9
        FieldGrid grid = await model.GridAsync(new GridRequest { Step = 1 });
#pragma warning restore xUnit1051
        grid.Save(Path.Join(folder, "height.png"));

        Assert.Equal(10.5, values[0], 0.02);
        Assert.Equal(9, values[1], 0.02);
        Assert.Equal(361 * 181, grid.Fields["value"].Length);
        Assert.Empty(model.Warnings);
        Directory.Delete(folder, recursive: true);
    }

    [Fact]
    public void The_manual_shows_that_example()
    {
        static string[] Lines(string text) =>
            text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        static string Read(string name) => File.ReadAllText(Path.Join(AppContext.BaseDirectory, name));
        string[] shown = Lines(Read("library.md").Split("using Starfit.Fitting;")[1].Split("```")[0]);

        Assert.Contains(shown, line => line.Contains("Fitter.FitAsync"));
        Assert.Empty(shown.Where(line => !line.Contains(".Save(")).Except(Lines(Read("ExampleTests.cs"))));
    }
}
