using Starfit.Formats.Grids;

namespace Starfit.Formats.Text;

/// <summary>
/// Angles that say what they are, by a degree sign or a hemisphere: <c>12.5°</c>, <c>12.5W</c>, <c>N 12°30'15"</c>.
/// A bare <c>12:30:15</c> is not one, since it may as well be a time.
/// </summary>
internal static class AngleText
{
    private const string Hemispheres = "NSEW";

    public static bool TryParse(string cell, out double degrees)
    {
        degrees = 0;
        char? letter = Hemisphere(cell);
        if (letter is null && !HasSign(cell))
            return false;

        string number = letter is null ? cell : cell[^1] == letter ? cell[..^1] : cell[1..];
        string[] parts = number.Replace(',', '.').Replace('\u2212', '-').Split(
            ['°', 'º', '\'', '′', '’', '"', '″', '”', ':'],
            StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

        // A sign beside a hemisphere could confirm it or reverse it.
        if (parts.Length == 0 || (letter is not null && !char.IsAsciiDigit(parts[0][0])))
            return false;
        return Angle.TryParse(string.Join(':', parts) + letter, letter is 'N' or 'S' ? "NS" : "EW", out degrees);
    }

    /// <summary>The letter that ends the cell, or that begins one with a degree sign.</summary>
    public static char? Hemisphere(string cell) => cell.Length < 2 ? null
        : Hemispheres.Contains(cell[^1]) ? cell[^1]
        : Hemispheres.Contains(cell[0]) && HasSign(cell) ? cell[0]
        : null;

    private static bool HasSign(string cell) => cell.AsSpan().ContainsAny('°', 'º');
}
