using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Converts between degrees and unit vectors. Angles are reduced in degrees, which is exact, so longitudes that differ by whole
/// turns give the same point, and so does a pole at any longitude.
/// </summary>
internal static class LonLat
{
    public static Vec3 ToPoint(double longitude, double latitude)
    {
        (OneLane sinLon, OneLane cosLon) = SinCos(OneLane.All(longitude));
        (OneLane sinLat, OneLane cosLat) = SinCos(OneLane.All(latitude));
        return new Vec3(OneLane.Sum(cosLat * cosLon), OneLane.Sum(cosLat * sinLon), OneLane.Sum(sinLat));
    }

    public static Vec3[] ToPoints(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, SimdWidth width = SimdWidth.Best)
    {
        Vec3[] points = GC.AllocateUninitializedArray<Vec3>(longitudes.Length);
        ToPoints(longitudes, latitudes, points, width);
        return points;
    }

    /// <summary>Writes to the start of <paramref name="points"/>.</summary>
    public static void ToPoints(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, Span<Vec3> points, SimdWidth width = SimdWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(latitudes.Length, longitudes.Length);
        var kernel = new Conversion(longitudes, latitudes, points[..longitudes.Length]);
        width.Run(ref kernel);
    }

    /// <summary>The x, y and z of some points, as columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[][] ToColumns(Vec3[] points)
    {
        double[] x = new double[points.Length];
        double[] y = new double[points.Length];
        double[] z = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
            (x[i], y[i], z[i]) = points[i];
        return [x, y, z];
    }

    /// <summary>The unit vectors to the east and to the north. At a pole they are the limits along the meridian.</summary>
    public static (Vec3 East, Vec3 North) Compass(double longitude, double latitude) =>
        (ToPoint(longitude + 90, 0), ToPoint(longitude, latitude + 90));

    public static (double Longitude, double Latitude) Of(Vec3 point) => (
        double.RadiansToDegrees(Math.Atan2(point.Y, point.X)),
        double.RadiansToDegrees(Math.Atan2(point.Z, double.Hypot(point.X, point.Y))));

    /// <summary>A place as messages name it.</summary>
    public static string Describe(Vec3 point)
    {
        (double longitude, double latitude) = Of(point);
        return FormattableString.Invariant($"lon {longitude:0.###}, lat {latitude:0.###}");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T Sin, T Cos) SinCos<T>(T degrees)
        where T : unmanaged, ILanes<T>
    {
        T quarters = T.Round(degrees * T.All(1.0 / 90));
        T x = (degrees - (quarters * T.All(90))) * T.All(Math.PI / 180);
        T square = x * x;

        // Taylor series; the first term left out is under 3e-18 on [−π/4, π/4].
        ReadOnlySpan<double> inverseFactorials =
        [
            1.0 / 20922789888000, 1.0 / 355687428096000, -1.0 / 87178291200, -1.0 / 1307674368000, 1.0 / 479001600,
            1.0 / 6227020800,
            -1.0 / 3628800, -1.0 / 39916800, 1.0 / 40320, 1.0 / 362880, -1.0 / 720, -1.0 / 5040, 1.0 / 24, 1.0 / 120, -1.0 / 2,
            -1.0 / 6, 1, 1,
        ];
        T cos = default;
        T sin = default;
        for (int i = 0; i < inverseFactorials.Length; i += 2)
        {
            cos = T.MultiplyAdd(cos, square, T.All(inverseFactorials[i]));
            sin = T.MultiplyAdd(sin, square, T.All(inverseFactorials[i + 1]));
        }

        sin *= x;

        // For m in −2..2, cos(mπ/2) = 1 − |m| and sin(mπ/2) = m(2 − |m|).
        T m = quarters - (T.Round(quarters * T.All(0.25)) * T.All(4));
        T turnCos = T.All(1) - T.Abs(m);
        T turnSin = m * (T.All(2) - T.Abs(m));
        return ((sin * turnCos) + (cos * turnSin), (cos * turnCos) - (sin * turnSin));
    }

    private readonly ref struct Conversion(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, Span<Vec3> points)
        : IKernel
    {
        private readonly ReadOnlySpan<double> _longitudes = longitudes;
        private readonly ReadOnlySpan<double> _latitudes = latitudes;
        private readonly Span<Vec3> _points = points;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public unsafe void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            double* x = stackalloc double[3 * T.Count];
            double* y = x + T.Count;
            double* z = y + T.Count;
            int i = 0;
            fixed (double* longitudes = _longitudes, latitudes = _latitudes)
            {
                for (; i + T.Count <= _points.Length; i += T.Count)
                {
                    (T sinLon, T cosLon) = SinCos(T.Load(longitudes + i));
                    (T sinLat, T cosLat) = SinCos(T.Load(latitudes + i));
                    T.Store(cosLat * cosLon, x);
                    T.Store(cosLat * sinLon, y);
                    T.Store(sinLat, z);
                    for (int lane = 0; lane < T.Count; lane++)
                        _points[i + lane] = new Vec3(x[lane], y[lane], z[lane]);
                }
            }

            for (; i < _points.Length; i++)
                _points[i] = ToPoint(_longitudes[i], _latitudes[i]);
        }
    }
}
