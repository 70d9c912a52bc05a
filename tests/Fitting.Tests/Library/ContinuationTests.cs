namespace Starfit.Fitting.Tests.Library;

public sealed class ContinuationTests
{
    private static readonly double[] Lon = [.. Enumerable.Range(0, 200).Select(i => i * 137.508 % 360)];
    private static readonly double[] Lat = [.. Enumerable.Range(0, 200).Select(i => 180 * double.AsinPi((i - 99.5) / 100))];

    /// <summary>The field z has degree 1, so at twice the radius a quarter of it is left.</summary>
    [Theory]
    [InlineData("spline")]
    [InlineData("harmonic")]
    [InlineData("kernel")]
    public async Task A_model_of_any_method_leaves_its_sphere(string method)
    {
        CancellationToken token = TestContext.Current.CancellationToken;
        var request = new FitRequest
        {
            Method = method,
            Smoothing = 1e-6,
            Mesh = method == "spline" ? "octahedron:1" : null,
            Kernel = method == "kernel" ? "poisson:h=0.5" : null,
        };
        var data = Observations.FromArrays(Lon, Lat, [.. Lat.Select(lat => double.SinPi(lat / 180))]);
        Model model = await Fitter.FitAsync(data, request, null, token);

        var fields = await model.EvaluateAsync([[12], [30]], new() { Radius = 2 }, null, token);
        Assert.Equal(0.125, fields["value"][0], 1e-3);
    }
}
