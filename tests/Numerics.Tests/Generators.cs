using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests;

internal static class Generators
{
    /// <summary>Points of a box of longitudes and latitudes, spread evenly by area.</summary>
    public static Gen<Vec3> Point(double south = -90, double north = 90, double west = -180, double east = 180) => Gen.Select(
        Property.Uniform(west, east), Property.Uniform(double.SinPi(south / 180), double.SinPi(north / 180)),
        (longitude, z) => LonLat.ToPoint(longitude, 180 * double.AsinPi(z)));
}
