using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class LonLatTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Points_match_the_library_sine_and_cosine(int bits)
    {
        double[] longitudes = [.. Points.Numbers(1003, 1).Select(x => 400 * x)];
        double[] latitudes = [.. Points.Numbers(1003, 2).Select(x => 90 * x)];
        Vec3[] points = LonLat.ToPoints(longitudes, latitudes, Points.Width(bits));
        for (int i = 0; i < points.Length; i++)
        {
            double lon = double.DegreesToRadians(longitudes[i]);
            double lat = double.DegreesToRadians(latitudes[i]);
            Assert.InRange((points[i] - new Vec3(Math.Cos(lat) * Math.Cos(lon), Math.Cos(lat) * Math.Sin(lon), Math.Sin(lat)))
                .Length(), 0, 2e-15);
        }
    }

    [Fact]
    public void Whole_turns_and_poles_give_the_same_point()
    {
        Assert.Equal(LonLat.ToPoint(19.5, 33), LonLat.ToPoint(379.5, 33));
        Assert.Equal(LonLat.ToPoint(-180, 5), LonLat.ToPoint(180, 5));
        Assert.Equal(new Vec3(0, 0, -1), LonLat.ToPoint(123.4, -90));
    }
}
