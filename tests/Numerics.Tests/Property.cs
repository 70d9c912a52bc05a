using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests;

internal static class Property
{
    /// <summary>
    /// Tries the same cases in every run; CsCheck's own seed fixes only the first. A case that fails is handed to CsCheck, which
    /// shrinks and prints it.
    /// </summary>
    public static void Check<T>(this Gen<T> generator, int cases, Action<T> assert)
    {
        var random = new PCG(stream: 0, seed: 0x5EED_5EED_5EED_5EED);
        for (int trial = 0; trial < cases; trial++)
        {
            string seed = random.ToString();
            T value = generator.Generate(random, null, out _);
            try
            {
                assert(value);
            }
            catch
            {
                generator.Sample(assert, seed: seed, iter: 1000, threads: 1);
                throw;
            }
        }
    }

    /// <summary>Evenly spread numbers with full mantissas, where <c>Gen.Double</c> favours short ones.</summary>
    public static Gen<double> Uniform(double low, double high) =>
        Gen.Long[0, (1L << 53) - 1].Select(step => low + ((high - low) * Math.ScaleB(step, -53)));

    /// <summary>Points of a box of longitudes and latitudes, spread evenly by area.</summary>
    public static Gen<Vec3> Point(double south = -90, double north = 90, double west = -180, double east = 180) => Gen.Select(
        Uniform(west, east), Uniform(double.SinPi(south / 180), double.SinPi(north / 180)),
        (longitude, z) => LonLat.ToPoint(longitude, 180 * double.AsinPi(z)));
}
