using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Benchmarks.Dissertation;

/// <summary>How one round of the multiple-star technique nears the global solve as the stars gain rings.</summary>
internal static class RingStudy
{
    private const int SiteCount = 1500;
    private const int UnitSize = 100;

    private static readonly int[] Rings = [1, 2, 4, 6, 8, 10];
    private static readonly FullSpace Space = new(5, 1);

    public static void Run(Findings findings)
    {
        var random = new Random(1);
        findings.Paragraph($"### Stars against the global solve\n\nMinimal-energy interpolation in {Space} at "
            + $"{SiteCount:N0} random sites, with up to {UnitSize} vertices a sub-domain.");
        findings.Table(
            ["Rings", .. Rings.Select(rings => $"{rings}")],
            [.. Rows("f", Fields.Smooth), .. Rows("White noise", _ => 2 * random.NextDouble() - 1)]);
    }

    private static string[][] Rows(string name, Func<Vec3, double> field)
    {
        Console.Error.WriteLine($"Rings: {name}");
        Sample[] samples = Sample.Of(field, Sites.Random(SiteCount));
        Vec3[] probes = [.. Sites.Fibonacci(24_000)];
        var settings =
            new SplineSettings { Space = Space, Interpolate = true, Tension = 0, Mesh = MeshKind.Data, KeepMean = true };
        SplineFit global = SplineFit.Run(samples, settings with { Global = true }, probes);
        SplineFit[] stars =
            [.. Rings.Select(rings => SplineFit.Run(samples, settings with { Rings = rings, UnitSize = UnitSize }, probes))];

        double largest = samples.Max(sample => Math.Abs(sample.Value));
        return
        [
            [$"{name}: distance", .. stars.Select(fit => $"{fit.MaxDistance(global.Values) / largest:0.0e0}")],
            [$"{name}: `border_jump`", .. stars.Select(fit => $"{(double?)fit.Report["border_jump"]:0.0e0}")],
        ];
    }
}
