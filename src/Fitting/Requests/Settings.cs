using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>The settings of a kind of request.</summary>
internal static class Settings<T>
    where T : class, new()
{
    /// <summary>In the order of the properties, with the inherited ones last.</summary>
    public static IReadOnlyList<Setting> All { get; } =
    [
        .. from property in typeof(T).GetProperties()
           let rule = property.GetCustomAttribute<SettingAttribute>()
           where rule is not null
           orderby property.DeclaringType == typeof(T) ? property.MetadataToken : int.MaxValue
           select new Setting(property, rule),
    ];

    public static Setting? Find(string key) => All.FirstOrDefault(setting => setting.Key == key || setting.Rule.Alias == key);

    public static IEnumerable<Setting> Given(T request) => All.Where(setting => setting.Texts(request).Length > 0);

    /// <summary>Checks each value by itself. What depends on other settings or on the data is for the planners.</summary>
    /// <exception cref="InputException">A value is out of its range.</exception>
    public static void Check(T request)
    {
        foreach (Setting setting in All)
            Array.ForEach(setting.Texts(request), text => setting.Parse(text));
    }
}

/// <summary>
/// A request as one JSON object, with a member for each setting that is given. A value may also come as the text that the
/// command line takes, such as "4G".
/// </summary>
internal sealed class SettingsConverter<T> : JsonConverter<T>
    where T : class, new()
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonElement members = JsonElement.ParseValue(ref reader);
        if (members.ValueKind != JsonValueKind.Object)
            throw new JsonException("A request is a JSON object.");
        var request = new T();
        try
        {
            foreach (JsonProperty member in members.EnumerateObject())
            {
                Setting setting = Settings<T>.Find(member.Name) ?? throw new InputException(
                    $"There is no setting '{member.Name}'. Choose from {string.Join(", ", Settings<T>.All.Select(s => s.Key))}.");
                if (member.Value.ValueKind != JsonValueKind.Null)
                    setting.Set(request, Texts(setting, member.Value));
            }
        }
        catch (InputException error)
        {
            throw new JsonException(error.Message, error);
        }

        return request;
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
    {
        JsonObject members = [];
        foreach (Setting setting in Settings<T>.Given(value))
        {
            JsonNode[] values = Array.ConvertAll(setting.Texts(value), text => ToNode(setting, text));
            members[setting.Key] = setting.IsList ? new JsonArray(values) : values[0];
        }

        members.WriteTo(writer);
    }

    /// <summary>The pair of <see cref="Degrees"/> is an array too.</summary>
    private static string[] Texts(Setting setting, JsonElement value)
    {
        string Text(JsonElement item) => item.ValueKind switch
        {
            JsonValueKind.String => item.GetString()!,
            JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.Null =>
                throw Setting.Refuse(setting.Key, item.GetRawText(), "a number, a text, true or false"),
            _ => item.GetRawText(),
        };

        string[] items = value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray().Select(Text)] : [Text(value)];
        return setting.Type == typeof(Degrees) ? [string.Join(',', items)] : items;
    }

    private static JsonNode ToNode(Setting setting, string text) => text switch
    {
        _ when setting.IsSwitch => true,
        _ when setting.Type == typeof(Degrees) && text.Contains(',') => JsonNode.Parse($"[{text}]")!,
        [.., >= '0' and <= '9'] when setting.Type != typeof(string) => JsonNode.Parse(text)!,
        _ => text,
    };
}
