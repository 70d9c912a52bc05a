using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Data;

/// <summary>Sets of points. Each is the same in every run.</summary>
internal static class Sites
{
    private const double OrbitInclination = 87.3 * Math.PI / 180;
    private const double OrbitSeconds = 5543;
    private const double SiderealDaySeconds = 86164.1;

    public static IEnumerable<Vec3> Random(int count)
    {
        var random = new Random(count);
        for (int i = 0; i < count; i++)
            yield return At(Math.Tau * random.NextDouble(), 2 * random.NextDouble() - 1);
    }

    /// <summary>Uniform from −½ to ½.</summary>
    public static double[] Numbers(int count, int seed) =>
        [.. Enumerable.Range(0, count).Select(i => (Scramble.Of(((ulong)seed << 32) + (ulong)i) / (double)ulong.MaxValue) - 0.5)];

    /// <summary>Random nodes, evenly dense on the domain of a basis. Every second angle is a polar one.</summary>
    public static Nodes Of(HarmonicBasis basis, int count, int seed)
    {
        double equator = basis is RotationBasis ? 90 : 0;
        return new Nodes([.. Enumerable.Range(0, basis.Coordinates).Select(axis => Array.ConvertAll(
            Numbers(count, (100 * seed) + axis), u => axis % 2 == 0 ? 360 * u : equator + (180 * double.AsinPi(2 * u))))]);
    }

    /// <summary>An even spread: equal steps in height, each turned by the golden angle.</summary>
    public static IEnumerable<Vec3> Fibonacci(int count) =>
        Enumerable.Range(0, count).Select(i => At(i * Math.PI * (3 - Math.Sqrt(5)), 1 - (2 * i + 1.0) / count));

    /// <summary>The ground track of a circular, nearly polar orbit that starts northwards from 0°, 0°.</summary>
    public static IEnumerable<Vec3> Orbit(int count, double secondsApart) => Enumerable.Range(0, count).Select(i =>
    {
        (double sin, double cos) = Math.SinCos(Math.Tau * i * secondsApart / OrbitSeconds);
        double turn = Math.Tau * i * secondsApart / SiderealDaySeconds;
        return At(Math.Atan2(sin * Math.Cos(OrbitInclination), cos) - turn, sin * Math.Sin(OrbitInclination));
    });

    private static Vec3 At(double azimuth, double z)
    {
        double radius = Math.Sqrt(1 - z * z);
        return new Vec3(radius * Math.Cos(azimuth), radius * Math.Sin(azimuth), z);
    }
}
