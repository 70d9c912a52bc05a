namespace Starfit.Formats.Tables;

/// <summary>The header names that say what a column is for.</summary>
internal static class ColumnNames
{
    public const string Value = "value";
    public const string Sigma = "sigma";
    public const string Weight = "weight";
    public const string Radius = "radius";

    public const string DegreesEast = "degrees_east";
    public const string DegreesNorth = "degrees_north";

    /// <summary>The role that a name stands for, in any case, or null.</summary>
    public static string? RoleOf(string name)
    {
        string lower = name.ToLowerInvariant().TrimEnd('°', '.', ' ');
        return lower switch
        {
            "lon" or "long" or "lng" or "longitude" or "lon_deg" or "longitude_deg" or "lon_dd" or "decimallongitude" => "lon",
            "lat" or "latitude" or "lat_deg" or "latitude_deg" or "lat_dd" or "decimallatitude" => "lat",
            "colat" or "colatitude" => "colat",
            "phi1" or "phi_1" or "φ1" or "euler1" => "phi1",
            "phi" or "φ" or "euler2" => "Phi",
            "phi2" or "phi_2" or "φ2" or "euler3" => "phi2",
            "alpha" or "beta" or "gamma" or "qw" or "qx" or "qy" or "qz" or "lon1" or "lat1" or "lon2" or "lat2" => lower,
            "x" or "y" or "z" or Value or Sigma or Weight or Radius => lower,
            "h" or "k" or "l" or "polar" or "azimuth" => lower,
            _ => null,
        };
    }

    /// <summary>Whether units such as <c>°W</c> or <c>degrees_south</c> make west or south the positive way.</summary>
    public static bool CountsBackwards(string? units) =>
        units?.ToLowerInvariant().Split([' ', '_', '°', '.'])[^1] is "w" or "west" or "degw" or "s" or "south";

    public static bool IsCoordinate(string role) => role is not (Value or Sigma or Weight or Radius);

    /// <summary>Parts a heading such as <c>radius(m)</c> or <c>Br [nT]</c> into a name and units.</summary>
    public static (string Name, string? Units) Split(string heading)
    {
        int open = heading.EndsWith(')') ? heading.IndexOf('(') : heading.EndsWith(']') ? heading.IndexOf('[') : -1;
        return open > 0 && open < heading.Length - 2
            ? (heading[..open].TrimEnd(), heading[(open + 1)..^1].Trim())
            : (heading, null);
    }
}
