using System.Globalization;

namespace Starfit.Formats.Grids;

/// <summary>Angles as GMT's users type them: <c>-12.5</c>, <c>-12:30</c>, <c>12:30:00W</c>.</summary>
internal static class Angle
{
    /// <summary>
    /// <paramref name="hemispheres"/> holds the letters allowed at the end: the positive one, then the negative.
    /// </summary>
    public static bool TryParse(string text, string hemispheres, out double degrees)
    {
        degrees = 0;
        int hemisphere = text.Length > 0 ? hemispheres.IndexOf(text[^1], StringComparison.Ordinal) : -1;
        string[] parts = (hemisphere < 0 ? text : text[..^1]).Split(':');
        double perDegree = 1;
        for (int i = 0; i < parts.Length; i++, perDegree *= 60)
        {
            NumberStyles style = i == 0 ? NumberStyles.Float : NumberStyles.AllowDecimalPoint;
            if (!double.TryParse(parts[i], style, CultureInfo.InvariantCulture, out double part) || (i > 0 && part >= 60))
                return false;
            degrees += Math.Abs(part) / perDegree;
        }

        if (text.TrimStart().StartsWith('-') != (hemisphere == 1))
            degrees = 0 - degrees;
        return parts.Length <= 3 && double.IsFinite(degrees);
    }
}
