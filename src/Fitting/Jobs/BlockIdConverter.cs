using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Starfit.Engine.Blocks;

namespace Starfit.Fitting.Jobs;

/// <summary>
/// A block's id as the string <c>stage/unit/part</c>. It names no job, so it can only mean the job that holds it.
/// </summary>
internal sealed class BlockIdConverter : JsonConverter<BlockId>
{
    /// <summary>The inverse of <see cref="BlockId.ToString"/>. A stage's name may hold slashes itself.</summary>
    public static BlockId Parse(string? text)
    {
        int second = text?.LastIndexOf('/') ?? -1;
        int first = second > 0 ? text!.LastIndexOf('/', second - 1) : -1;
        return first >= 0
            && int.TryParse(text.AsSpan((first + 1)..second), NumberStyles.None, CultureInfo.InvariantCulture, out int unit)
            && int.TryParse(text.AsSpan(second + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int part)
            ? new BlockId(text![..first], unit, part)
            : throw new JsonException("A block is named as stage/unit/part.");
    }

    public override BlockId Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        Parse(reader.GetString());

    public override void Write(Utf8JsonWriter writer, BlockId value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.ToString());
}

/// <summary>A <see cref="BlockRef{T}"/> as its id.</summary>
internal sealed class BlockRefConverter : JsonConverterFactory
{
    public override bool CanConvert(Type typeToConvert) =>
        typeToConvert.IsGenericType && typeToConvert.GetGenericTypeDefinition() == typeof(BlockRef<>);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Typed<>).MakeGenericType(typeToConvert.GenericTypeArguments))!;

    private sealed class Typed<T> : JsonConverter<BlockRef<T>>
        where T : allows ref struct
    {
        public override BlockRef<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(BlockIdConverter.Parse(reader.GetString()));

        public override void Write(Utf8JsonWriter writer, BlockRef<T> value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
