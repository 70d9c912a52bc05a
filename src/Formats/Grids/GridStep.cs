using Starfit.Numerics.Common;

namespace Starfit.Formats.Grids;

/// <summary>The spacing of a grid's nodes, in degrees.</summary>
internal readonly record struct GridStep(double Longitude, double Latitude)
{
    public GridStep(double step)
        : this(step, step)
    {
    }

    /// <summary>Reads GMT's <c>-I</c>: <c>step</c> or <c>dx/dy</c>, in degrees or with the suffix m or s.</summary>
    public static GridStep Parse(string text)
    {
        string[] parts = text.Split('/');
        if (parts.Length > 2 || !TryParseOne(parts[0], out double longitude) || !TryParseOne(parts[^1], out double latitude))
            throw new InputException(
                $"`step` {text}: expected a positive step, such as 0.25, 15m (minutes), 30s or 1/0.5 (dx/dy).");
        return new GridStep(longitude, latitude);
    }

    private static bool TryParseOne(string text, out double degrees)
    {
        int perDegree = text.EndsWith('m') ? 60 : text.EndsWith('s') ? 3600 : text.EndsWith('d') ? 1 : 0;
        bool parsed = Angle.TryParse(perDegree == 0 ? text : text[..^1], "", out degrees);
        degrees /= Math.Max(perDegree, 1);
        return parsed && degrees > 0;
    }
}
