using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;

namespace Starfit.Numerics.Tests.Rotations;

public sealed partial class WignerTests
{
    /// <summary>The files hold ⟨m|exp(iaJz)·exp(ibJy)·exp(icJz)|n⟩ for j = 2, with m and n from −2 up.</summary>
    [Theory]
    [InlineData("res1.txt", 0, 1, 0)]
    [InlineData("res3.txt", 1, 2, 3)]
    [Trait("Tier", "Full")]
    public void The_functions_match_Mathematica(string file, double a, double b, double c)
    {
        string root = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "STARFIT_TEST_DATA does not name the folder of real data.");
        Complex[] expected = [.. File.ReadAllText(Path.Combine(root, "reference", file))
            .Split((char[])null, StringSplitOptions.RemoveEmptyEntries).Select(Parse)];
        Assert.Equal(25, expected.Length);

        // That is the matrix of the rotation Rz(−a)·Ry(−b)·Rz(−c), which acts on functions by its inverse.
        Vec3 y = new(0, 1, 0);
        Vec3 z = new(0, 0, 1);
        Rotation About(Vec3 axis, double radians) => Rotation.About(axis, -double.RadiansToDegrees(radians));
        double[] real = Wigner.At(2, About(z, a) * About(y, b) * About(z, c));
        for (int i = 0; i < 25; i++)
        {
            int m = (i / 5) - 2;
            int n = (i % 5) - 2;
            Complex sum = 0;
            for (int j = 0; j < 25; j++)
                sum += Complex.Conjugate(Share(m, (j / 5) - 2)) * real[Wigner.Index(2, -2, -2) + j] * Share(
                    n, (j % 5) - 2) / Math.Sqrt(5);
            Assert.InRange((sum - expected[i]).Magnitude, 0, 1e-14);
        }
    }

    [Theory]
    [InlineData(200, 77.7, 10)]
    [InlineData(-20, 0.3, 355)]
    [InlineData(45, 180, 0)]
    public void At_degree_160_they_still_turn_the_spherical_harmonics(double phi1, double tilt, double phi2)
    {
        const int Degree = 160;
        var rotation = Rotation.FromBunge(phi1, tilt, phi2);
        (double lon, double lat) = LonLat.Of(rotation.Apply(LonLat.ToPoint(31, -22)));
        double[] before = SphericalHarmonics.At(Degree, 31, -22);
        double[] after = SphericalHarmonics.At(Degree, lon, lat);

        double[] functions = Wigner.At(Degree, rotation);

        foreach (int l in (int[])[0, 1, 2, 7, 128, Degree])
        {
            for (int m = -l; m <= l; m++)
            {
                double turned = Vectors.Dot(functions.AsSpan(Wigner.Index(l, m, -l), (2 * l) + 1), before.AsSpan(l * l));
                Assert.Equal(after[SphericalHarmonics.Index(l, m)], turned / Math.Sqrt((2 * l) + 1), 2e-11);
            }
        }
    }

    [Fact]
    public void Bunge_angles_are_turns_about_z_then_x_then_z_and_come_back()
    {
        Vec3 x = new(1, 0, 0);
        Vec3 z = new(0, 0, 1);
        foreach ((double phi1, double tilt, double phi2) in new[] { (10.0, 20.0, 30.0), (350, 170, 200), (40, 0, 0),
            (40, 180, 0) })
        {
            Rotation turned = Rotation.About(z, phi1) * Rotation.About(x, tilt) * Rotation.About(z, phi2);

            Assert.InRange(Rotation.FromBunge(phi1, tilt, phi2).AngleTo(turned), 0, 1e-15);
            Assert.Equal(phi1, turned.ToBunge().Phi1, 1e-12);
            Assert.Equal(tilt, turned.ToBunge().Tilt, 1e-12);
            Assert.Equal(phi2, turned.ToBunge().Phi2, 1e-12);
        }
    }

    /// <summary>The share of a real harmonic in the complex one of order m, with the Condon-Shortley phase.</summary>
    private static Complex Share(int m, int real) => Math.Abs(m) != Math.Abs(real) ? 0 : m == 0 ? 1
        : (m > 0 && m % 2 == 1 ? -1 : 1) * Math.Sqrt(0.5) * (real > 0 ? Complex.One : new Complex(0, Math.Sign(m)));

    private static Complex Parse(string text) => Term().Matches(text).Aggregate(Complex.Zero, (sum, term) =>
        sum + (double.Parse(
            term.Groups[1].Value, CultureInfo.InvariantCulture) * (term.Groups[2].Success ? Complex.ImaginaryOne : 1)));

    [GeneratedRegex(@"([-+]?[\d.]+)(\*I)?")]
    private static partial Regex Term();
}
