using static System.FormattableString;

namespace Starfit.Formats.Rows;

/// <summary>
/// One way in which a table can give positions, and how to turn it into the standard coordinates of its domain.
/// </summary>
internal abstract class CoordinateSystem(params string[] roles)
{
    /// <summary>
    /// The ways to give a point on the sphere. The first is the standard one, which a table without a header has.
    /// </summary>
    public static IReadOnlyList<CoordinateSystem> Sphere { get; } =
        [new Geographic("lat"), new Geographic("colat"), new Cartesian()];

    public static IReadOnlyList<CoordinateSystem> Bisphere { get; } = [new PointPair()];

    public IReadOnlyList<string> Roles { get; } = roles;

    public virtual bool InRadians => false;

    /// <summary>The ways to give a rotation. Columns called alpha, beta and gamma are always ZYZ angles.</summary>
    public static IReadOnlyList<CoordinateSystem> Rotation(bool zyz, bool radians) =>
    [
        new EulerAngles(["phi1", "Phi", "phi2"], zyz, radians),
        new EulerAngles(["alpha", "beta", "gamma"], zyz: true, radians),
        new UnitQuaternion(),
    ];

    /// <summary>A warning, if a file's first rows look as if they meant something else.</summary>
    public virtual string? Warning(double[][] given, int count) => null;

    /// <summary>
    /// Converts finite coordinates. Returns null, or the first row that is no position, with the cause and the mend.
    /// </summary>
    public abstract (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count);

    private sealed class Geographic(string second) : CoordinateSystem("lon", second)
    {
        /// <summary>How far unpacking may round a pole past itself.</summary>
        private const double PoleSlack = 1e-5;

        /// <summary>Any way of counting longitudes stays within two turns; more is a year, or metres on a map.</summary>
        private const double MaxLongitude = 720;

        public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
        {
            bool fromPole = Roles[1] == "colat";
            double[] longitudes = given[0];
            double[] angles = given[1];
            double[] latitudes = standard[1];
            Array.Copy(longitudes, standard[0], count);
            if (!fromPole && Magnitudes.AreAtMost(angles.AsSpan(0, count), 90)
                && Magnitudes.AreAtMost(longitudes.AsSpan(0, count), MaxLongitude))
            {
                Array.Copy(angles, latitudes, count);
                return null;
            }

            for (int row = 0; row < count; row++)
            {
                double latitude = fromPole ? 90 - angles[row] : angles[row];
                if (Math.Abs(latitude) > 90 || Math.Abs(longitudes[row]) > MaxLongitude)
                {
                    if (Math.Abs(latitude) > 90 + PoleSlack || Math.Abs(longitudes[row]) > MaxLongitude)
                        return (row, Explain(longitudes[row], angles[row], fromPole));
                    latitude = Math.CopySign(90, latitude);
                }

                latitudes[row] = latitude;
            }

            return null;
        }

        private static string Explain(double longitude, double angle, bool fromPole)
        {
            if (Math.Abs(longitude) > MaxLongitude && Math.Abs(fromPole ? 90 - angle : angle) <= 90)
            {
                return Invariant(
                    $"longitude {longitude} is not an angle in degrees. Name the right columns with `columns` lon=N,lat=N.");
            }

            return fromPole
                ? Invariant(
                    $"colatitude {angle} is outside 0 to 180. If it is a latitude, or the columns are swapped, use `columns`.")
                : Invariant($"latitude {angle} is outside -90 to 90. The columns may be swapped: try `columns` lon=2,lat=1, ")
                    + "or colat=N for a colatitude.";
        }
    }

    private sealed class PointPair() : CoordinateSystem("lon1", "lat1", "lon2", "lat2")
    {
        public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
        {
            for (int first = 0; first < 4; first += 2)
            {
                if (Sphere[0].Convert(given[first..], standard[first..], count) is (int row, _))
                {
                    return (row,
                        Invariant($"{Roles[first]} {given[first][row]}, {Roles[first + 1]} {given[first + 1][row]} is no ")
                        + "point of the sphere. Name the right columns with `columns` lon1=N,lat1=N,lon2=N,lat2=N.");
                }
            }

            return null;
        }
    }

    private sealed class Cartesian() : CoordinateSystem("x", "y", "z")
    {
        public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
        {
            for (int row = 0; row < count; row++)
            {
                double x = given[0][row];
                double y = given[1][row];
                double z = given[2][row];
                if (x == 0 && y == 0 && z == 0)
                    return (row, "x, y and z are all zero, which is no direction. Remove the row.");
                standard[0][row] = double.RadiansToDegrees(Math.Atan2(y, x));
                standard[1][row] = double.RadiansToDegrees(Math.Atan2(z, double.Hypot(x, y)));
            }

            return null;
        }
    }
}
