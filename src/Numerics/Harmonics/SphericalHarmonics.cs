using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// Real spherical harmonics as geodesy has them: mean square 1, and no Condon-Shortley phase. P̄ₗₘ(sin lat)·cos(m·lon) has the
/// index l² + l + m, and P̄ₗₘ(sin lat)·sin(m·lon) has l² + l − m. This class gives all of them at a point.
/// </summary>
internal sealed unsafe class SphericalHarmonics
{
    /// <summary>Up to this degree, an order that underflows at its start stays negligible.</summary>
    public const int MaxUnscaledDegree = 1500;

    /// <summary>For each order, the factors of the recurrence in the degree.</summary>
    private readonly double[] _factors;

    public SphericalHarmonics(int degree)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(degree, MaxUnscaledDegree);
        Degree = degree;
        _factors = new double[(degree + 1) * (degree + 3)];
        for (int m = 0, next = 0; m <= degree; m++)
        {
            for (int l = m; l <= degree; l++)
            {
                _factors[next++] = Rise(l + 1, m);
                _factors[next++] = l == m ? 0 : -Rise(l + 1, m) / Rise(l, m);
            }

            _factors[next++] = SectoralRise(m + 1);
        }
    }

    public int Degree { get; }

    public static int Count(int degree) => (degree + 1) * (degree + 1);

    /// <summary>A negative order stands for the sine term.</summary>
    public static int Index(int degree, int order) => (degree * (degree + 1)) + order;

    /// <summary>The degree of the function at an index.</summary>
    public static int DegreeAt(int index) => (int)Math.Sqrt(index);

    /// <summary>Repeats a number for each degree over that degree's orders.</summary>
    public static double[] PerDegree(int degree, Func<int, double> value)
    {
        double[] result = new double[Count(degree)];
        for (int l = 0; l <= degree; l++)
            result.AsSpan(l * l, (2 * l) + 1).Fill(value(l));
        return result;
    }

    /// <summary>aₗ in P̄ₗₘ = aₗ·(x·P̄ₗ₋₁,ₘ − P̄ₗ₋₂,ₘ / aₗ₋₁).</summary>
    public static double Rise(int l, int m) => Math.Sqrt(((4.0 * l * l) - 1) / ((double)(l - m) * (l + m)));

    /// <summary>P̄ₘₘ / (cos lat · P̄ₘ₋₁,ₘ₋₁).</summary>
    public static double SectoralRise(int m) => Math.Sqrt(m == 1 ? 3 : 1 + (0.5 / m));

    /// <summary>The plain twin of every transform. It carries an exponent of its own, and so serves any degree.</summary>
    public static double[] At(int degree, double longitude, double latitude)
    {
        double[] values = new double[Count(degree)];
        double pole = latitude < 0 ? -1 : 1;
        (double versine, double cosine) = Ring.At(latitude);
        double sectoral = 1;
        int sectoralExponent = 0;
        for (int m = 0; m <= degree && sectoral != 0; m++)
        {
            (double sin, double cos) = Turn(m, longitude);
            double value = sectoral;
            double change = 0;
            double sign = 1;
            int exponent = sectoralExponent;
            for (int l = m; l <= degree; l++, sign *= pole)
            {
                double function = sign * Math.ScaleB(value, exponent);
                values[Index(l, -m)] = sin * function;
                values[Index(l, m)] = cos * function;

                // The recurrence in differences, as LegendreSums explains it.
                double rise = Rise(l + 1, m);
                change = rise * (((l - m) * change / ((2 * l) + 1)) - (versine * value));
                value = (rise * (l + m + 1) / ((2 * l) + 1) * value) + change;
                if (Math.Abs(value) > 1e100)
                {
                    value = Math.ScaleB(value, -300);
                    change = Math.ScaleB(change, -300);
                    exponent += 300;
                }
            }

            sectoral *= cosine * SectoralRise(m + 1);
            if (sectoral < 1e-100)
            {
                sectoral = Math.ScaleB(sectoral, 300);
                sectoralExponent -= 300;
            }
        }

        return values;
    }

    /// <summary>
    /// The sine and cosine of a multiple of an angle in degrees, with the whole turns taken out before rounding.
    /// </summary>
    public static (double Sin, double Cos) Turn(int multiple, double degrees) =>
        double.SinCosPi(Math.FusedMultiplyAdd(multiple, degrees, -360 * Math.Round(multiple * degrees / 360)) / 180);

    /// <summary>Writes all <see cref="Count"/> functions at one point in each lane, given in degrees.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At<T>(T longitudes, T latitudes, T* values)
        where T : unmanaged, ILanes<T>
    {
        (T sinLon, T cosLon) = LonLat.SinCos(longitudes);
        (T sinLat, T cosLat) = LonLat.SinCos(latitudes);
        T sectoral = T.All(1);
        T cos = T.All(1);
        T sin = default;
        fixed (double* factors = _factors)
        {
            double* factor = factors;
            for (int m = 0; m <= Degree; m++)
            {
                T value = sectoral;
                T before = default;
                for (int l = m; l <= Degree; l++, factor += 2)
                {
                    values[Index(l, -m)] = sin * value;
                    values[Index(l, m)] = cos * value;
                    (value, before) = (T.MultiplyAdd(T.All(factor[0]) * sinLat, value, T.All(factor[1]) * before), value);
                }

                sectoral *= cosLat * T.All(*factor++);
                (cos, sin) = ((cos * cosLon) - (sin * sinLon), (sin * cosLon) + (cos * sinLon));
            }
        }
    }
}
