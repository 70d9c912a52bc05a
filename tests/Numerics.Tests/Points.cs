using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Tests;

internal static class Points
{
    public static Vec3[] Random(int count, int seed, double south = -90, double north = 90, double west = -180, double east = 180)
    {
        var random = new Random(seed);
        double low = Math.Sin(double.DegreesToRadians(south)), high = Math.Sin(double.DegreesToRadians(north));
        return [.. Enumerable.Range(0, count).Select(_ => LonLat.ToPoint(
            west + ((east - west) * random.NextDouble()),
            double.RadiansToDegrees(Math.Asin(low + ((high - low) * random.NextDouble())))))];
    }

    public static double[] Numbers(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    public static SimdWidth Width(int bits) => Enum.Parse<SimdWidth>($"Bits{bits}");

    public static double MaxDifference(IEnumerable<double> a, IEnumerable<double> b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max(d => double.IsNaN(d) ? double.MaxValue : d);
}

public sealed class EveryWidth : TheoryData<int>
{
    public EveryWidth() => AddRange(128, 256, 512);
}
