using System.Text.RegularExpressions;

namespace Starfit.Numerics.Common;

/// <summary>
/// A message names a setting by its key in backquotes, as in "Lower `degree`". That is how the HTTP API spells it, and every
/// other front end puts its own name for the setting there.
/// </summary>
internal static partial class SettingNames
{
    /// <param name="name">Gives the front end's name for a key; null leaves the text as it is.</param>
    public static string Spell(string message, Func<string, string?> name) =>
        message.Contains('`') ? Quoted().Replace(message, quoted => name(quoted.Groups[1].Value) ?? quoted.Value) : message;

    /// <summary>Spells the keys that are properties of the given types, in the way of C#.</summary>
    public static string SpellAsProperties(string message, params Type[] types) => Spell(message, key => types
        .SelectMany(type => type.GetProperties()).Select(property => property.Name)
        .FirstOrDefault(name => name.Equals(key.Replace("_", ""), StringComparison.OrdinalIgnoreCase)));

    [GeneratedRegex("`([a-z_]+)`")]
    private static partial Regex Quoted();
}
