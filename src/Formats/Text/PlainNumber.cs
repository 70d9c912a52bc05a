using System.Globalization;
using System.Runtime.CompilerServices;
using csFastFloat;

namespace Starfit.Formats.Text;

/// <summary>Parses a number where it stands in a line of bytes, correctly rounded.</summary>
internal static class PlainNumber
{
    /// <summary>
    /// Up to this many digits, both the digits and the power of ten are exact doubles, so one division rounds rightly.
    /// </summary>
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Returns the place after the number that starts at <paramref name="start"/>, or -1 if none does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Parse(ReadOnlySpan<byte> line, int start, byte decimalMark, out double number)
    {
        // The sign is as good as random in real data, so it is applied without a branch.
        int negative = line[start] == '-' ? 1 : 0;
        int at = start + negative;
        long mantissa = 0;
        uint digit;
        for (; (uint)at < (uint)line.Length && (digit = (uint)(line[at] - '0')) <= 9; at++)
            mantissa = 10 * mantissa + digit;

        int digits = at - start - negative;
        int decimals = 0;
        if ((uint)at < (uint)line.Length && line[at] == decimalMark)
        {
            int first = ++at;
            for (; (uint)at < (uint)line.Length && (digit = (uint)(line[at] - '0')) <= 9; at++)
                mantissa = 10 * mantissa + digit;
            decimals = at - first;
        }

        digits += decimals;
        if (digits is 0 or > ExactDigits || ((uint)at < (uint)line.Length && (line[at] | 0x20) == 'e'))
        {
            number = 0;
            return digits == 0 ? -1 : ParseLong(line, start, decimalMark, out number);
        }

        number = mantissa / PowersOfTen[decimals] * (1 - 2 * negative);
        return at;
    }

    private static int ParseLong(ReadOnlySpan<byte> line, int start, byte decimalMark, out double number) =>
        FastDoubleParser.TryParseDouble(line[start..], out int length, out number, NumberStyles.Float, decimalMark)
            ? start + length
            : -1;
}
