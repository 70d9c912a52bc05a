using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class LonLatTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Points_match_the_library_sine_and_cosine(int bits) =>
        Gen.Select(Property.Uniform(-400, 400), Property.Uniform(-90, 90)).Array[0, 40].Check(60, places =>
        {
            double[] longitudes = [.. places.Select(place => place.Item1)];
            double[] latitudes = [.. places.Select(place => place.Item2)];
            Vec3[] points = LonLat.ToPoints(longitudes, latitudes, Points.Width(bits));
            for (int i = 0; i < places.Length; i++)
            {
                (double sinLon, double cosLon) = Math.SinCos(double.DegreesToRadians(longitudes[i]));
                (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(latitudes[i]));
                Assert.InRange((points[i] - new Vec3(cosLat * cosLon, cosLat * sinLon, sinLat)).Length(), 0, 2e-15);
            }
        });

    [Fact]
    public void Whole_turns_and_poles_give_the_same_point()
    {
        Assert.Equal(LonLat.ToPoint(19.5, 33), LonLat.ToPoint(379.5, 33));
        Assert.Equal(LonLat.ToPoint(-180, 5), LonLat.ToPoint(180, 5));
        Assert.Equal(new Vec3(0, 0, -1), LonLat.ToPoint(123.4, -90));
    }
}
