using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests;

internal static class Points
{
    public static Vec3[] Random(int count, int seed, double south = -90, double north = 90, double west = -180, double east = 180)
    {
        var random = new Random(seed);
        double low = Math.Sin(double.DegreesToRadians(south));
        double high = Math.Sin(double.DegreesToRadians(north));
        return [.. Enumerable.Range(0, count).Select(_ => LonLat.ToPoint(
            west + ((east - west) * random.NextDouble()),
            double.RadiansToDegrees(Math.Asin(low + ((high - low) * random.NextDouble())))))];
    }

    public static double[] Numbers(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    /// <summary>Longitudes and latitudes, spread evenly by area.</summary>
    public static Nodes OnSphere(int count, int seed)
    {
        double[] numbers = Numbers(2 * count, seed);
        return new Nodes([.. numbers[..count].Select(u => 180 * u)], [.. numbers[count..].Select(u => 180 * double.AsinPi(u))]);
    }

    public static SimdWidth Width(int bits) => Enum.Parse<SimdWidth>($"Bits{bits}");

    public static double MaxDifference(IEnumerable<double> a, IEnumerable<double> b) =>
        a.Zip(b, (x, y) => Math.Abs(x - y)).Max(d => double.IsNaN(d) ? double.MaxValue : d);
}

public sealed class EveryWidth : TheoryData<int>
{
    internal static readonly int[] Bits = [128, 256, 512];

    public EveryWidth() => AddRange(Bits);
}
