using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Starfit.Fitting.Jobs;

/// <summary>Keeps every bit of a double. What JSON has no number for is a string, and an unusual NaN carries its bits.</summary>
internal sealed class ExactDoubleConverter : JsonConverter<double>
{
    private const string NaNWithBits = "NaN:";

    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType != JsonTokenType.String ? reader.GetDouble() : reader.GetString() switch
        {
            "Infinity" => double.PositiveInfinity,
            "-Infinity" => double.NegativeInfinity,
            "NaN" => double.NaN,
            { } text when text.StartsWith(NaNWithBits, StringComparison.Ordinal)
                && ulong.TryParse(text.AsSpan(NaNWithBits.Length), NumberStyles.AllowHexSpecifier, null, out ulong bits) =>
                BitConverter.UInt64BitsToDouble(bits),
            _ => throw new JsonException(),
        };

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(value);
        if (double.IsFinite(value))
            writer.WriteNumberValue(value);
        else if (double.IsInfinity(value) || bits == BitConverter.DoubleToUInt64Bits(double.NaN))
            writer.WriteStringValue(value.ToString(CultureInfo.InvariantCulture));
        else
            writer.WriteStringValue(NaNWithBits + bits.ToString("x16", CultureInfo.InvariantCulture));
    }
}
