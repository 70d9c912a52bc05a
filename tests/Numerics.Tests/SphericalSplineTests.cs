namespace Starfit.Numerics.Tests;

public class SphericalSplineTests
{
    [Fact]
    public void The_example_finds_the_field_under_its_noise()
    {
        var random = new Random(1);
        double[] lon = new double[5000], lat = new double[5000], height = new double[5000];
        for (int i = 0; i < lon.Length; i++)
        {
            lon[i] = 360 * random.NextDouble();
            lat[i] = (180 * random.NextDouble()) - 90;
            height[i] = 10 + double.SinPi(lat[i] / 180) + (0.2 * (random.NextDouble() - 0.5));
        }

        SphericalSpline spline = SphericalSpline.Fit(lon, lat, height);

        double value = spline.Evaluate(longitude: 12, latitude: 30); // 10.5
        (double[] east, double[] north) = spline.Gradient([12], [60]); // 0 and 0.5 per radian
        double mean = spline.Mean(); // 10

        Assert.Equal(10.5, value, 0.01);
        Assert.Equal(0, east[0], 0.03);
        Assert.Equal(0.5, north[0], 0.03);
        Assert.Equal(10, mean, 0.005);
        Assert.Equal(0.2 / Math.Sqrt(12), spline.HeldOutRms.Value, 0.005);
        Assert.Empty(spline.Warnings);
    }

    [Fact]
    public void The_manual_shows_that_example()
    {
        static string Squeezed(string text) => string.Concat(text.Where(letter => !char.IsWhiteSpace(letter)));
        string Read(string name) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, name));

        string shown = Read("library.md").Split("using Starfit.Numerics;")[1].Split("```")[0];

        Assert.Contains("SphericalSpline.Fit", shown);
        Assert.Contains(Squeezed(shown), Squeezed(Read("SphericalSplineTests.cs")));
    }

    [Fact]
    public void An_interpolant_over_several_sub_domains_meets_its_data_with_the_same_bits_on_any_threads()
    {
        (double[] lon, double[] lat, double[] values) = Spiral(3500);

        double[] On(int threads) =>
            SphericalSpline.Fit(lon, lat, values, new() { Interpolate = true, Threads = threads }).Evaluate(
                [.. lon, 1], [.. lat, 2]);

        double[] found = On(2);
        Assert.All(values.Zip(found), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
        Assert.Equal(Field(1, 2), found[^1], 1e-4);
        Assert.Equal(On(1), found);
    }

    [Fact]
    public void A_weight_counts_as_that_many_sites()
    {
        (double[] lon, double[] lat, double[] values) = Spiral(300);
        var options = new SplineFitOptions { Smoothing = 0.5, Resolution = 90 };

        SphericalSpline weighted = SphericalSpline.Fit(lon, lat, values, options, [3, .. Enumerable.Repeat(1.0, 299)]);
        SphericalSpline repeated = SphericalSpline.Fit(
            [lon[0], lon[0], .. lon], [lat[0], lat[0], .. lat], [values[0], values[0], .. values], options);

        Assert.Equal(repeated.Evaluate(lon[0], lat[0]), weighted.Evaluate(lon[0], lat[0]), 1e-10);
        Assert.Equal((0.5, 0), (weighted.Smoothing, weighted.Tension));
    }

    [Fact]
    public void Bad_arguments_are_named()
    {
        static string Refusal(Action fit) => Assert.Throws<ArgumentException>(fit).Message;

        Assert.Contains("latitudes[1] is 91", Refusal(() => SphericalSpline.Fit([0, 1], [0, 91], [1, 2])));
        Assert.Contains("2 longitudes, but 1 values", Refusal(() => SphericalSpline.Fit([0, 1], [0, 1], [1])));
        Assert.Contains("values[0] is NaN", Refusal(() => SphericalSpline.Fit([0], [0], [double.NaN])));
        Assert.Contains("no sites", Refusal(() => SphericalSpline.Fit([], [], [])));
        Assert.Contains("Smoothing", Refusal(() => SphericalSpline.Fit([0], [0], [1], new() { Smoothing = double.NaN })));
        Assert.Contains(
            "great circle", Refusal(() => SphericalSpline.Fit([0, 9, 50], [0, 0, 0], [1, 2, 3], new() { Interpolate = true })));
    }

    private static double Field(double lon, double lat) => Math.Exp(double.CosPi(lon / 180) * double.CosPi(lat / 180));

    private static (double[] Lon, double[] Lat, double[] Values) Spiral(int count)
    {
        double[] lon = [.. Enumerable.Range(0, count).Select(i => 137.50776 * i % 360)];
        double[] lat =
            [.. Enumerable.Range(0, count).Select(i => double.RadiansToDegrees(Math.Asin((((2 * i) + 1.0) / count) - 1)))];
        return (lon, lat, [.. lon.Zip(lat, Field)]);
    }
}
