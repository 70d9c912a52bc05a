using Starfit.Numerics.Common;

namespace Starfit.Formats.Grids;

/// <summary>A box of longitudes and latitudes, in degrees. East exceeds west, also across the date line.</summary>
internal readonly record struct Region(double West, double East, double South, double North)
{
    public static Region Global => new(-180, 180, -90, 90);

    public double Width => East - West;

    public double Height => North - South;

    /// <summary>Reads GMT's <c>-R</c>: <c>west/east/south/north</c>, <c>g</c> (0 to 360) or <c>d</c> (-180 to 180).</summary>
    public static Region Parse(string text)
    {
        if (text is "g" or "d")
            return text == "g" ? new Region(0, 360, -90, 90) : Global;

        string[] parts = text.Split('/');
        if (parts.Length != 4
            || !Angle.TryParse(parts[0], "EW", out double west) || !Angle.TryParse(parts[1], "EW", out double east)
            || !Angle.TryParse(parts[2], "NS", out double south) || !Angle.TryParse(parts[3], "NS", out double north))
        {
            throw new InputException(
                $"`region` {text}: expected west/east/south/north in degrees (such as -30/45/20/70), g or d.");
        }

        return Of(west, east, south, north);
    }

    /// <summary>A box that crosses the date line may have its east less than its west.</summary>
    /// <exception cref="InputException">The numbers make no box.</exception>
    public static Region Of(double west, double east, double south, double north)
    {
        var given = new Region(west, east, south, north);
        if (!(south >= -90 && north <= 90 && south < north))
            throw new InputException($"`region` {given}: the order is west/east/south/north, with -90 <= south < north <= 90.");
        if (east < west && west - east < 360)
            east += 360;
        if (!(east > west && east - west <= 360 && Math.Abs(west) <= 720))
            throw new InputException($"`region` {given}: east must be up to 360 degrees past west, and west within 720 of zero.");
        return given with { East = east };
    }

    public override string ToString() => FormattableString.Invariant($"{West:G10}/{East:G10}/{South:G10}/{North:G10}");
}
