using Starfit.Numerics.Texture;
using static System.FormattableString;

namespace Starfit.Formats.Rows;

/// <summary>
/// A polar angle and an azimuth, perhaps after Miller indices. The standard coordinates are a longitude and a latitude, and then
/// those indices.
/// </summary>
internal sealed class SpecimenDirections(params string[] roles) : CoordinateSystem(roles)
{
    private const double MaxAzimuth = 720;

    /// <summary>Goniometers call the two angles alpha and beta.</summary>
    public static IReadOnlyList<CoordinateSystem> Alone { get; } =
        [new SpecimenDirections("polar", "azimuth"), new SpecimenDirections("alpha", "beta")];

    public static IReadOnlyList<CoordinateSystem> WithIndices { get; } =
        [.. Alone.Select(system => new SpecimenDirections(["h", "k", "l", .. system.Roles]))];

    public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
    {
        for (int row = 0; row < count; row++)
        {
            double polar = given[^2][row];
            double azimuth = given[^1][row];
            if (polar is < 0 or > 180 || Math.Abs(azimuth) > MaxAzimuth)
            {
                return (row, Invariant(
                    $"polar angle {polar} and azimuth {azimuth} are no direction: the polar angle runs from 0 to 180 degrees. ")
                    + "Name the right columns with `columns` polar=N,azimuth=N.");
            }

            standard[0][row] = azimuth;
            standard[1][row] = 90 - polar;
            if (given.Length == 2)
                continue;
            double h = given[0][row];
            double k = given[1][row];
            double l = given[2][row];
            if (h % 1 != 0 || k % 1 != 0 || l % 1 != 0 || Math.Abs(h) + Math.Abs(k) + Math.Abs(l) > 1000
                || !new Reflection((int)h, (int)k, (int)l).IsPlane())
            {
                return (row, Invariant($"{h}, {k}, {l} are no Miller indices: those are small whole numbers, not all zero. ")
                    + "Check the columns h, k and l.");
            }
        }

        for (int index = 2; index < given.Length; index++)
            Array.Copy(given[index - 2], standard[index], count);
        return null;
    }
}
