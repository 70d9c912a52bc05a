using System.Globalization;
using System.Text;
using Starfit.Formats.Text;

namespace Starfit.Formats.Tests.Text;

public sealed class PlainNumberTests
{
    [Fact]
    public void Any_digits_give_the_bits_that_the_runtime_finds()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 300_000; trial++)
        {
            string digits = new(random.GetItems<char>(trial % 3 == 0 ? "09" : "0123456789", random.Next(1, 22)));
            string number = (trial % 2 == 0 ? "-" : "") + digits.Insert(random.Next(digits.Length + 1), ".");
            string[] exponents = ["", $"e-{random.Next(30):00}", $"E+{random.Next(30):00}", $"e{random.Next(-200, 200)}"];
            AssertSame(number + exponents[random.Next(exponents.Length)], (byte)random.Next(256));
        }
    }

    [Fact]
    public void Numbers_halfway_between_two_doubles_round_to_even()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 10_000; trial++)
        {
            AssertSame($"{(1L << 53) + random.NextInt64(1L << 53)}.0", (byte)',');
            AssertSame($"{(1L << 52) + random.NextInt64(1L << 52)}.5", (byte)',');
            AssertSame($"{(1L << 51) + random.NextInt64(1L << 51)}.{74 + (trial % 3)}", (byte)',');
        }
    }

    /// <summary>The number is followed by a byte that cannot continue it, and by more digits.</summary>
    private static void AssertSame(string text, byte after)
    {
        after = after is (>= (byte)'0' and <= (byte)'9') or (byte)'e' or (byte)'E' ? (byte)' ' : after;
        int end = PlainNumber.Parse([.. Encoding.ASCII.GetBytes(text), after, .. "12345678"u8], 0, (byte)'.', out double number);

        long expected = BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture));
        Assert.True(end == text.Length && BitConverter.DoubleToInt64Bits(number) == expected, text);
    }
}
