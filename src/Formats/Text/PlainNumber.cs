using System.Buffers.Binary;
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

    /// <summary>So many digits always fit a long.</summary>
    private const int LongDigits = 18;

    /// <summary>The bytes "00000000".</summary>
    private const ulong Zeros = 0x3030_3030_3030_3030;

    /// <summary>All that are exact doubles.</summary>
    private static ReadOnlySpan<double> PowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21,
        1e22,
    ];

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
            for (long eight; at + 8 <= line.Length && (eight = EightDigits(line[at..])) >= 0; at += 8)
                mantissa = 100_000_000 * mantissa + eight;
            for (; (uint)at < (uint)line.Length && (digit = (uint)(line[at] - '0')) <= 9; at++)
                mantissa = 10 * mantissa + digit;
            decimals = at - first;
        }

        digits += decimals;
        if ((uint)at < (uint)line.Length && (line[at] | 0x20) == 'e')
        {
            // Programs write a sign and two digits; any other exponent goes the long way. In ASCII, ',' lies between the signs.
            decimals = line[at..] is [_, (byte)'+' or (byte)'-', >= (byte)'0' and <= (byte)'9', >= (byte)'0' and <= (byte)'9', ..]
                && (at + 4 == line.Length || (uint)(line[at + 4] - '0') > 9)
                ? decimals - (',' - line[at + 1]) * (10 * (line[at + 2] - '0') + line[at + 3] - '0')
                : -1;
            at += 4;
        }

        number = digits is 0 or > LongDigits || (uint)decimals >= PowersOfTen.Length ? double.NaN
            : digits <= ExactDigits ? mantissa / PowersOfTen[decimals]
            : Divide(mantissa, PowersOfTen[decimals]);
        if (double.IsNaN(number))
            return digits == 0 ? -1 : ParseLong(line, start, decimalMark, out number);

        number *= 1 - 2 * negative;
        return at;
    }

    /// <summary>The value of the first eight bytes, or -1 unless all are digits. Neighbours are joined in three rounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long EightDigits(ReadOnlySpan<byte> bytes)
    {
        ulong lanes = BinaryPrimitives.ReadUInt64LittleEndian(bytes) ^ Zeros;
        if (((lanes | (lanes + 0x0606_0606_0606_0606)) & 0xF0F0_F0F0_F0F0_F0F0) != 0)
            return -1;
        lanes = (10 * lanes + (lanes >> 8)) & 0x00FF_00FF_00FF_00FF;
        lanes = (100 * lanes + (lanes >> 16)) & 0x0000_FFFF_0000_FFFF;
        return (uint)(10_000 * lanes + (lanes >> 32));
    }

    /// <summary>
    /// Divides an integer that a double cannot hold, and mends the quotient by its remainder. NaN where the result lies so near a
    /// tie that the error of the mend could matter.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Divide(long mantissa, double power)
    {
        const double Margin = 1e-12;
        double high = mantissa;
        double quotient = high / power;
        double mend = (Math.FusedMultiplyAdd(-quotient, power, high) + (mantissa - (long)high)) / power;
        double result = quotient + mend * (1 + Margin);
        return result == quotient + mend * (1 - Margin) ? result : double.NaN;
    }

    private static int ParseLong(ReadOnlySpan<byte> line, int start, byte decimalMark, out double number) =>
        FastDoubleParser.TryParseDouble(line[start..], out int length, out number, NumberStyles.Float, decimalMark)
            ? start + length
            : -1;
}
