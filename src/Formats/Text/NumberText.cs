using System.Globalization;
using Starfit.Formats.Tables;

namespace Starfit.Formats.Text;

/// <summary>
/// Every spelling of a number, or of its absence, that a cell may hold. Nothing depends on the machine's locale.
/// </summary>
internal static class NumberText
{
    private const string Signs = "+-\u2212\u2013";

    /// <summary>What sets off thousands but does nothing else: apostrophes, and spaces that do not break.</summary>
    private const string GroupMarks = "'\u2019\u00A0\u2009\u202F";

    /// <summary>
    /// Reads a number with the given decimal mark. Fortran's D exponent, a typographic minus and thousands separators that cannot
    /// be taken for a decimal mark are allowed.
    /// </summary>
    public static bool TryParse(string cell, char decimalMark, out double number)
    {
        number = 0;
        if (cell.Length > 400 || !cell.AsSpan().ContainsAnyInRange('0', '9'))
            return false;
        cell = Ungrouped(cell, decimalMark);
        if (cell.Contains(decimalMark == '.' ? ',' : '.'))
            return false;
        Span<char> plain = stackalloc char[cell.Length];
        for (int i = 0; i < cell.Length; i++)
        {
            plain[i] = cell[i] switch
            {
                ',' => '.',
                'd' or 'D' => 'e',
                '\u2212' or '\u2013' => '-',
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
            "" or "na" or "n/a" or "#n/a" or "<na>" or "null" or "none" or "missing" or "--" or "." or @"\n" => MissingCell.Empty,
            "nan" or "-nan" or "+nan" or "-nan(ind)" or "1.#qnan" or "-1.#ind" or "#div/0!" or "#num!" or "#value!" => double.NaN,
            "inf" or "+inf" or "infinity" or "+infinity" or "1.#inf" or "∞" => double.PositiveInfinity,
            "-inf" or "-infinity" or "-1.#inf" or "-∞" => double.NegativeInfinity,
            _ => 0,
        };
        return missing != 0;
    }

    /// <summary>Whether the cell is an angle, or a number with either decimal mark.</summary>
    public static bool IsNumber(string cell) =>
        TryParse(cell, '.', out _) || MarkOf(cell) is not null || AngleText.TryParse(cell, out _);

    /// <summary>The only decimal mark with which the cell is a number; null if it is one with both or with neither.</summary>
    public static char? MarkOf(string cell) => !cell.AsSpan().ContainsAny('.', ',') ? null
        : TryParse(cell, '.', out _) ? '.'
        : TryParse(cell, ',', out _) && cell[^1] != ',' ? ','
        : null;

    public static bool IsMissing(string cell) => TryParseMissing(cell, out _);

    /// <summary>Whether the cell begins as a number does, whatever follows.</summary>
    public static bool StartsAsNumber(string cell) => cell.AsSpan().TrimStart(Signs + ".") is [>= '0' and <= '9', ..];

    /// <summary>Whether the comma in a number could as well set off its thousands, as in 12,345.</summary>
    public static bool MayGroupThousands(string cell) =>
        cell.TrimStart('+', '-').Split(',') is [{ Length: >= 1 and <= 3 } and not ['0', ..], { Length: 3 }];

    /// <summary>The cell without its thousands separators, if they follow every third digit. 1,234 alone is kept.</summary>
    private static string Ungrouped(string cell, char decimalMark)
    {
        char other = decimalMark == '.' ? ',' : '.';
        ReadOnlySpan<char> digits = cell.AsSpan().TrimStart(Signs);
        int first = digits.IndexOfAnyExceptInRange('0', '9');
        if (first is < 1 or > 3 || digits[0] == '0' || (digits[first] != other && !GroupMarks.Contains(digits[first])))
            return cell;

        char separator = digits[first];
        int end = digits.IndexOf(decimalMark);
        ReadOnlySpan<char> groups = digits[first..(end < 0 ? digits.Length : end)];
        if (groups.Length % 4 != 0 || (separator == other && end < 0 && groups.Length == 4)
            || digits.Count(separator) != groups.Length / 4)
        {
            return cell;
        }

        for (int i = 0; i < groups.Length; i++)
        {
            if (i % 4 == 0 ? groups[i] != separator : !char.IsAsciiDigit(groups[i]))
                return cell;
        }

        return cell.Replace(separator.ToString(), "");
    }
}
