using Starfit.Fitting;
using Starfit.Numerics.Common;

namespace Starfit.Coordinator.Datasets;

/// <summary>
/// Requests as the words of a command line, which the API also takes and shows. A setting's word follows from its key.
/// </summary>
internal static class RequestWords
{
    /// <summary>Adds what some words say to requests that are still being built. Returns the words that are no options.</summary>
    /// <param name="fit">Null where the words may only say how to read.</param>
    /// <exception cref="InputException">A word names no setting, or its value is not what the setting takes.</exception>
    public static List<string> Read(IEnumerable<string> words, ReadRequest reading, FitRequest? fit)
    {
        object OwnerOf(Setting setting) => setting.Owner == typeof(ReadRequest) ? reading : fit!;
        List<string> inputs = [];
        OrderedDictionary<Setting, List<string>> given = [];
        for (var rest = new Stack<string>(words.Reverse()); rest.TryPop(out string? word);)
        {
            if (word == "--")
            {
                inputs.AddRange(rest);
                break;
            }

            if (word is not ['-', _, ..])
            {
                inputs.Add(word);
                continue;
            }

            string[] parts = word.Split(['=', ':'], 2);
            Setting setting = Find(parts[0], fit is not null) ?? throw new InputException(
                $"'{parts[0]}' is no option that the coordinator takes here. Leave it out.");
            if (parts is [_, { Length: > 0 } attached])
                rest.Push(attached);
            given.TryAdd(setting, [.. setting.Texts(OwnerOf(setting))]);
            if (TakeValue(setting, rest) is { } value)
                given[setting].Add(value);
        }

        foreach ((Setting setting, List<string> texts) in given)
            setting.Set(OwnerOf(setting), [.. texts.DefaultIfEmpty("true")]);
        return inputs;
    }

    /// <summary>Reads a command from <c>fit</c> on.</summary>
    public static FitOrder ToOrder(IReadOnlyList<string> words)
    {
        if (words is not ["fit", ..])
            throw new InputException("The command must be a fit, such as: fit dataset:ssh");
        var reading = new ReadRequest();
        var request = new FitRequest();
        return new FitOrder(Read(words.Skip(1), reading, request), reading, request);
    }

    public static string[] Of(FitOrder order) => ["fit", .. order.Inputs, .. Of(order.Reading), .. Of(order.Request)];

    public static IEnumerable<string> Of<T>(T request)
        where T : class, new() =>
        from setting in Settings<T>.All
        from text in setting.Texts(request)
        select SettingNames.AsOption(setting.Key) + (setting.IsSwitch ? "" : $"={text}");

    /// <summary>Words a message for a caller who gave words.</summary>
    public static string Spell(string message, params string[] otherKeys) => SettingNames.Spell(
        message, key => otherKeys.Contains(key) || Find(SettingNames.AsOption(key), ofFit: true) is not null
            ? SettingNames.AsOption(key)
            : null);

    private static Setting? Find(string option, bool ofFit) =>
        Settings<ReadRequest>.All.Concat(ofFit ? Settings<FitRequest>.All : []).FirstOrDefault(setting =>
            option == SettingNames.AsOption(setting.Key) || option == SettingNames.AsOption(setting.Rule.Alias ?? setting.Key));

    /// <summary>Null for a switch that stands alone.</summary>
    private static string? TakeValue(Setting setting, Stack<string> rest)
    {
        if (setting.IsSwitch)
            return rest.TryPeek(out string? next) && bool.TryParse(next, out _) ? rest.Pop() : null;
        return rest.TryPop(out string? value) ? value : throw new InputException($"`{setting.Key}` lacks its value.");
    }
}
