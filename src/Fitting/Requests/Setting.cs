using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>Makes a property of a request a setting, which every front end then offers.</summary>
/// <param name="placeholder">Stands for the value in help, such as DEG. Empty for a switch.</param>
/// <param name="help">One or two sentences, which name other settings as messages do.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string placeholder, string help) : Attribute
{
    public string Placeholder => placeholder;

    public string Help => help;

    public double Least { get; init; } = double.NegativeInfinity;

    public double Most { get; init; } = double.PositiveInfinity;

    public double Above { get; init; } = double.NaN;

    public double Below { get; init; } = double.NaN;

    /// <summary>Whether a <see cref="Tunable"/> takes whole numbers only.</summary>
    public bool IsWhole { get; init; }

    /// <summary>What a refusal says the value should be. Whole numbers and choices need none.</summary>
    public string? Expected { get; init; }

    /// <summary>Another spelling of the key.</summary>
    public string? Alias { get; init; }
}

/// <summary>One setting of a request: its key, and its value as text. Every value is checked by <see cref="Parse"/>.</summary>
internal sealed class Setting(PropertyInfo property, SettingAttribute rule)
{
    /// <summary>The property's name, as JSON and messages spell it.</summary>
    public string Key { get; } = ToKey(property.Name);

    public string Property => property.Name;

    public Type Owner => property.DeclaringType!;

    public SettingAttribute Rule => rule;

    public bool IsSwitch => property.PropertyType == typeof(bool);

    public bool IsList => property.PropertyType.IsInterface;

    /// <summary>The type of one value.</summary>
    public Type Type { get; } = property.PropertyType.GenericTypeArguments.FirstOrDefault() ?? property.PropertyType;

    public static InputException Refuse(string key, object given, string expected) =>
        new(FormattableString.Invariant($"`{key}` {given}: expected {expected}."));

    /// <summary>None where the request leaves the setting alone, and several for a list.</summary>
    public string[] Texts(object request) => property.GetValue(request) switch
    {
        null or false => [],
        IEnumerable items and not string => [.. items.Cast<object?>().Select(Format)],
        var value => [Format(value)],
    };

    /// <summary>Sets the value of a request that is still being built.</summary>
    /// <exception cref="InputException">A text is not what the setting takes.</exception>
    public void Set(object request, IReadOnlyList<string> texts)
    {
        if (!IsList && texts.Count != 1)
            throw new InputException($"`{Key}` takes one value, and has {texts.Count}. Give it once.");
        var values = Array.CreateInstance(Type, texts.Count);
        foreach ((int index, string text) in texts.Index())
            values.SetValue(Parse(text), index);
        property.SetValue(request, IsList ? values : values.GetValue(0));
    }

    /// <exception cref="InputException">The text is not what the setting takes.</exception>
    public object Parse(string text)
    {
        object? value = Type switch
        {
            _ when Type == typeof(string) => text.Contains('\0') ? null : text,
            _ when Type == typeof(bool) => bool.TryParse(text, out bool isOn) ? isOn : null,
            _ when Type == typeof(int) => (int?)Number(text, whole: true),
            _ when Type == typeof(long) => (long?)Allowed(Bytes(text)),
            _ when Type == typeof(double) => Number(text, whole: false),
            _ when Type == typeof(Tunable) => text == "auto" ? Tunable.Auto : (Tunable?)Number(text, rule.IsWhole),
            _ when Type == typeof(Degrees) => Array.ConvertAll(text.Split(','), part => (int?)Number(part, whole: true)) switch
            {
                [int only] => new Degrees(only),
                [int first, int second] => new Degrees(first, second),
                _ => null,
            },
            _ => Choices().FirstOrDefault(choice => Format(choice) == text),
        };
        return value ?? throw Refuse(Key, text, Expected());
    }

    /// <summary>The serialiser's own naming policy would add several milliseconds to every start.</summary>
    private static string ToKey(string name)
    {
        var key = new StringBuilder();
        foreach (char letter in name)
            key.Append(char.IsUpper(letter) && key.Length > 0 ? "_" : "").Append(char.ToLowerInvariant(letter));
        return key.ToString();
    }

    private static string Format(object? value) => value is Enum or bool
        ? value.ToString()!.ToLowerInvariant()
        : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    /// <summary>A size such as 4G, 512MiB or a bare number of bytes.</summary>
    private static double? Bytes(string text)
    {
        string size = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = size == "" ? 0 : "KMGT".IndexOf(size[^1]) + 1;
        return Real(power > 0 ? size[..^1] : size) * Math.Pow(1024, power);
    }

    private static double? Real(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private double? Number(string text, bool whole) =>
        Allowed(Real(text)) is { } number && (!whole || double.IsInteger(number)) ? number : null;

    /// <summary>A number that has a bound must also be finite.</summary>
    private double? Allowed(double? given)
    {
        bool isBounded = double.IsFinite(rule.Least) || double.IsFinite(rule.Above);
        return given is { } number && (double.IsFinite(number) || !isBounded)
            && !(number < rule.Least || number > rule.Most || number <= rule.Above || number >= rule.Below)
            ? number
            : null;
    }

    private IEnumerable<object> Choices() => Enum.GetValues(Type).Cast<object>();

    private string Expected() => rule.Expected ?? Type switch
    {
        { IsEnum: true } => string.Join(" or ", Choices().Select(Format)),
        _ when Type == typeof(bool) => "true or false",
        _ when Type == typeof(string) => "text without a zero character",
        _ => $"{(Type == typeof(Tunable) ? "auto or " : "")}a whole number from {Format(rule.Least)} to {Format(rule.Most)}",
    };
}
