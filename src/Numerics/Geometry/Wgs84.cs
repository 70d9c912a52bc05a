namespace Starfit.Numerics.Geometry;

internal static class Wgs84
{
    public const double EquatorialRadius = 6378137;

    private const double Flattening = 1 / 298.257223563;

    /// <summary>The geocentric latitude in degrees, and the radius in metres, of the surface at a geodetic latitude.</summary>
    public static (double Latitude, double Radius) Geocentric(double latitude)
    {
        (double sin, double cos) = double.SinCosPi(latitude / 180);
        double squash = (1 - Flattening) * (1 - Flattening);
        double normal = EquatorialRadius / Math.Sqrt((cos * cos) + (squash * sin * sin));
        return (180 * double.Atan2Pi(squash * sin, Math.Abs(cos)), normal * double.Hypot(cos, squash * sin));
    }
}
