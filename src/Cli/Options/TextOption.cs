using System.CommandLine;
using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>An option whose text we convert ourselves, so that each error names the option and what it expects.</summary>
internal sealed class TextOption : Option<string>
{
    public TextOption(string name, string helpName, string description, params string[] aliases)
        : base(name, aliases)
    {
        HelpName = helpName;
        Description = description;
    }

    /// <summary>The number given, or null for none, or for "auto" where <paramref name="expected"/> offers it.</summary>
    public double? Number(ParseResult parsed, Func<double, bool> isAllowed, string expected)
    {
        string? text = parsed.GetValue(this);
        if (text is null || (text == "auto" && expected.StartsWith("auto", StringComparison.Ordinal)))
            return null;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) && isAllowed(number)
            ? number
            : throw Refuse(parsed, expected);
    }

    public int? Integer(ParseResult parsed, int least, int most, bool orAuto = false) => (int?)Number(
        parsed,
        number => double.IsInteger(number) && number >= least && number <= most,
        $"{(orAuto ? "auto or " : "")}a whole number from {least} to {most}");

    /// <summary>The choice that was given; the first is the default.</summary>
    public string Choice(ParseResult parsed, params string[] choices)
    {
        string text = parsed.GetValue(this) ?? choices[0];
        return choices.Contains(text) ? text : throw Refuse(parsed, string.Join(" or ", choices));
    }

    public InputException Refuse(ParseResult parsed, string expected) =>
        new($"{Name} {parsed.GetValue(this)}: expected {expected}.");
}
