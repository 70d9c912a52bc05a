using System.Globalization;
using Starfit.Formats.Tables;

namespace Starfit.Formats.Text;

/// <summary>
/// Every spelling of a number, or of its absence, that a cell may hold. Nothing depends on the machine's locale.
/// </summary>
internal static class NumberText
{
    /// <summary>Reads a number with the given decimal mark. Fortran's D exponent and the typographic minus are allowed.</summary>
    public static bool TryParse(string cell, char decimalMark, out double number)
    {
        number = 0;
        if (cell.Length > 400 || cell.Contains(decimalMark == '.' ? ',' : '.') || !cell.AsSpan().ContainsAnyInRange('0', '9'))
            return false;
        Span<char> plain = stackalloc char[cell.Length];
        for (int i = 0; i < cell.Length; i++)
        {
            plain[i] = cell[i] switch
            {
                ',' => '.',
                'd' or 'D' => 'e',
                '\u2212' => '-',
                '\0' => '?',
                char other => other,
            };
        }

        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>Reads a cell that stands for no finite number.</summary>
    public static bool TryParseMissing(string cell, out double missing)
    {
        missing = cell.ToLowerInvariant() switch
        {
            "" or "na" or "n/a" or "#n/a" or "null" or "none" => MissingCell.Empty,
            "nan" or "-nan" or "+nan" => double.NaN,
            "inf" or "+inf" or "infinity" or "+infinity" => double.PositiveInfinity,
            "-inf" or "-infinity" => double.NegativeInfinity,
            _ => 0,
        };
        return missing != 0;
    }

    /// <summary>Whether the cell is a number with either decimal mark.</summary>
    public static bool IsNumber(string cell) => TryParse(cell, cell.Contains(',') ? ',' : '.', out _) && cell[^1] != ',';

    public static bool IsMissing(string cell) => TryParseMissing(cell, out _);

    /// <summary>Whether the cell begins as a number does, whatever follows.</summary>
    public static bool StartsAsNumber(string cell) => cell.AsSpan().TrimStart("+-.\u2212") is [>= '0' and <= '9', ..];

    /// <summary>Whether the comma in a number could as well set off its thousands, as in 12,345.</summary>
    public static bool MayGroupThousands(string cell) =>
        cell.TrimStart('+', '-').Split(',') is [{ Length: >= 1 and <= 3 } and not ['0', ..], { Length: 3 }];
}
