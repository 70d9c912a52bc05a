using System.Text;

namespace Starfit.Numerics.Common;

/// <summary>
/// A message names a setting by its key in backquotes, as in "Lower `degree`". That is how the HTTP API spells it, and every
/// other front end puts its own name for the setting there.
/// </summary>
internal static class SettingNames
{
    /// <param name="name">Gives the front end's name for a key; null leaves the text as it is.</param>
    public static string Spell(string message, Func<string, string?> name)
    {
        string[] pieces = message.Split('`');
        var spelled = new StringBuilder(pieces[0]);
        for (int next = 1; next < pieces.Length; next++)
        {
            // Within a word, such as a file's name, it is the user's own text.
            bool standsAlone = next + 1 < pieces.Length
                && pieces[next - 1] is [] or [.., ' ' or '(']
                && pieces[next + 1] is [] or [' ' or ',' or ')' or ':' or ';', ..] or ['.'] or ['.', ' ', ..];
            if (standsAlone && name(pieces[next]) is { } known)
                spelled.Append(known).Append(pieces[++next]);
            else
                spelled.Append('`').Append(pieces[next]);
        }

        return spelled.ToString();
    }

    /// <summary>The way of a command line.</summary>
    public static string AsOption(string key) => "--" + key.Replace('_', '-');

    /// <summary>Spells the keys that are properties of the given types, in the way of C#.</summary>
    public static string SpellAsProperties(string message, params Type[] types) => Spell(message, key => types
        .SelectMany(type => type.GetProperties()).Select(property => property.Name)
        .FirstOrDefault(name => name.Equals(key.Replace("_", ""), StringComparison.OrdinalIgnoreCase)));
}
