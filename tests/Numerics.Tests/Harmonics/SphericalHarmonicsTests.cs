using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Tests.Harmonics;

public sealed class SphericalHarmonicsTests
{
    [Fact]
    public void Low_degrees_have_the_geodetic_sign_and_scale()
    {
        (double sin, double cos) = double.SinCosPi(25.0 / 180);
        double[] values = SphericalHarmonics.At(2, 70, 25);
        Assert.Equal(1, values[0]);
        Assert.Equal(Math.Sqrt(3) * cos * double.CosPi(70.0 / 180), values[SphericalHarmonics.Index(1, 1)], 1e-15);
        Assert.Equal(Math.Sqrt(5) * ((3 * sin * sin) - 1) / 2, values[SphericalHarmonics.Index(2, 0)], 1e-15);
        Assert.Equal(Math.Sqrt(15) * sin * cos * double.SinPi(70.0 / 180), values[SphericalHarmonics.Index(2, -1)], 1e-15);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-68.4)]
    [InlineData(89.97)]
    [InlineData(90)]
    public void The_squares_of_degree_2700_add_up_to_their_number(double latitude)
    {
        const int Degree = 2700;
        double[] values = SphericalHarmonics.At(Degree, 33, latitude);
        Assert.Equal(1, values[(Degree * Degree)..].Sum(value => value * value) / ((2 * Degree) + 1), 1e-12);
    }

    [Fact]
    public void Lanes_agree_with_the_plain_functions()
    {
        Check<Lanes128>();
        Check<Lanes256>();
        Check<Lanes512>();

        static unsafe void Check<T>()
            where T : unmanaged, ILanes<T>
        {
            double[] expected = SphericalHarmonics.At(30, -130, 52);
            fixed (T* values = new T[expected.Length])
            {
                new SphericalHarmonics(30).At(T.All(-130), T.All(52), values);
                for (int i = 0; i < expected.Length; i++)
                    Assert.Equal(expected[i], Lane.At(ref values[i], T.Count - 1), 1e-13);
            }
        }
    }
}
