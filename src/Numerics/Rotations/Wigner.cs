using System.Runtime.CompilerServices;
using Starfit.Numerics.Harmonics;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// Real Wigner functions. With Y the column of the real <see cref="SphericalHarmonics"/> of degree l, Y(Rx) = Dˡ(R)·Y(x). The
/// function √(2l + 1)·Dˡₘₙ has mean square 1, and stands at <see cref="Index"/>. As there, a negative order means a sine.
/// </summary>
internal static class Wigner
{
    /// <summary>Up to this degree, a recurrence whose start underflows stays negligible.</summary>
    public const int MaxDegree = 512;

    /// <summary>The number of functions up to a degree.</summary>
    public static long Count(int degree) => (degree + 1L) * ((2L * degree) + 1) * ((2L * degree) + 3) / 3;

    public static int Index(int l, int m, int n) => (int)Count(l - 1) + ((l + m) * ((2 * l) + 1)) + l + n;

    /// <summary>Repeats a number for each degree over that degree's functions.</summary>
    public static double[] PerDegree(int degree, Func<int, double> value)
    {
        double[] result = new double[Count(degree)];
        for (int l = 0; l <= degree; l++)
            result.AsSpan((int)Count(l - 1)..(int)Count(l)).Fill(value(l));
        return result;
    }

    /// <summary>
    /// Wigner's dˡₘₙ(β) = ⟨l m|exp(−iβJy)|l n⟩ for each l that <paramref name="values"/> has room for, by the recurrence in l.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SmallD(int m, int n, double degrees, Span<double> values)
    {
        (double sin, double cos) = double.SinCosPi(degrees / 360);
        int first = Math.Max(Math.Abs(m), Math.Abs(n));
        int sines = Math.Abs(m - n);

        // MathNet's binomial goes through logarithms, and errs by 2e-14 at degree 30 and by 6e-13 at the highest.
        double binomial = 1;
        for (int k = 1; k <= sines; k++)
            binomial *= ((2.0 * first) - sines + k) / k;

        double value =
            (m > n && sines % 2 == 1 ? -1 : 1) * Math.Sqrt(binomial) * Math.Pow(sin, sines) * Math.Pow(cos, Math.Abs(m + n));
        double before = 0;
        double root = 0;
        double x = double.CosPi(degrees / 180);
        values[..Math.Min(first, values.Length)].Clear();
        for (int l = first; l < values.Length; l++)
        {
            values[l] = value;
            double square = (l + 1.0) * (l + 1);
            double next = Math.Sqrt((square - (m * m)) * (square - (n * n))) / (l + 1);
            double rise = ((2 * l) + 1) * (x - (l == 0 ? 0 : m * n / (l * (l + 1.0))));
            (value, before) = (((rise * value) - (root * before)) / next, value);
            root = next;
        }
    }

    /// <summary>
    /// All functions up to a degree at one rotation, given by Bunge's angles: the plain twin of the fast transform.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void At(int degree, double phi1, double tilt, double phi2, Span<double> values)
    {
        // D = Z(α)·Y(β)·Z(γ). A turn about z mixes the cosine and the sine of each order, and one about y keeps them apart.
        Span<double> same = stackalloc double[degree + 1];
        Span<double> opposite = stackalloc double[degree + 1];
        for (int m = 0; m <= degree; m++)
        {
            (double sa, double ca) = SphericalHarmonics.Turn(m, phi1 - 90);
            for (int n = 0; n <= degree; n++)
            {
                (double sg, double cg) = SphericalHarmonics.Turn(n, phi2 + 90);
                SmallD(m, n, tilt, same);
                SmallD(m, -n, tilt, opposite);
                for (int l = Math.Max(m, n); l <= degree; l++)
                {
                    double scale = (m % 2 == 0 ? 1 : -1) * Math.Sqrt((2 * l) + 1) * Norm(m, n);
                    double direct = n % 2 == 0 ? same[l] : -same[l];
                    double c = scale * (direct + opposite[l]);
                    double s = m == 0 || n == 0 ? 0 : scale * (direct - opposite[l]);

                    // At order 0 there is no sine, and the cosine is written over it.
                    int centre = Index(l, 0, 0);
                    int down = m * ((2 * l) + 1);
                    values[centre - down - n] = (ca * s * cg) - (sa * c * sg);
                    values[centre - down + n] = (sa * c * cg) + (ca * s * sg);
                    values[centre + down - n] = -(ca * c * sg) - (sa * s * cg);
                    values[centre + down + n] = (ca * c * cg) - (sa * s * sg);
                }
            }
        }
    }

    public static double[] At(int degree, Rotation rotation)
    {
        double[] values = new double[Count(degree)];
        (double phi1, double tilt, double phi2) = rotation.ToBunge();
        At(degree, phi1, tilt, phi2, values);
        return values;
    }

    /// <summary>A factor 1/√2 for each order that is 0.</summary>
    public static double Norm(int m, int n) => m == 0 && n == 0 ? 0.5 : m == 0 || n == 0 ? Math.Sqrt(0.5) : 1;
}
