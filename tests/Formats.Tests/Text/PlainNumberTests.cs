using System.Globalization;
using System.Text;
using CsCheck;
using Starfit.Formats.Text;

namespace Starfit.Formats.Tests.Text;

public sealed class PlainNumberTests
{
    [Fact]
    public void Any_digits_give_the_bits_that_the_runtime_finds()
    {
        Gen<string> exponents = Gen.OneOf(
            Gen.Const(""), Gen.Int[0, 29].Select(power => $"e-{power:00}"), Gen.Int[0, 29].Select(power => $"E+{power:00}"),
            Gen.Int[-200, 199].Select(power => $"e{power}"));
        Gen<string> numbers =
            from sign in Gen.OneOf("", "-")
            from digits in Gen.Frequency((1, Gen.String[Gen.Char["09"], 1, 21]), (2, Gen.String[Gen.Char['0', '9'], 1, 21]))
            from point in Gen.Int[0, digits.Length]
            from exponent in exponents
            select sign + digits.Insert(point, ".") + exponent;

        Gen.Select(numbers, Gen.Byte).Check(300_000, pair => AssertSame(pair.Item1, pair.Item2));
    }

    [Theory]
    [InlineData(53, "0")]
    [InlineData(52, "5")]
    [InlineData(51, "74")]
    [InlineData(51, "75")]
    [InlineData(51, "76")]
    public void Numbers_halfway_between_two_doubles_round_to_even(int power, string fraction) =>
        Gen.Long[1L << power, (2L << power) - 1].Check(10_000, whole => AssertSame($"{whole}.{fraction}", (byte)','));

    /// <summary>The number is followed by a byte that cannot continue it, and by more digits.</summary>
    private static void AssertSame(string text, byte after)
    {
        after = after is (>= (byte)'0' and <= (byte)'9') or (byte)'e' or (byte)'E' ? (byte)' ' : after;
        int end = PlainNumber.Parse([.. Encoding.ASCII.GetBytes(text), after, .. "12345678"u8], 0, (byte)'.', out double number);

        long expected = BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture));
        Assert.True(end == text.Length && BitConverter.DoubleToInt64Bits(number) == expected, text);
    }
}
