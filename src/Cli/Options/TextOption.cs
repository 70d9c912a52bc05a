using System.CommandLine;
using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>An option whose text we convert ourselves, so that each error names the option and what it expects.</summary>
internal class TextOption : Option<string>
{
    public TextOption(string name, string helpName, string description, params string[] aliases)
        : base(name, aliases)
    {
        HelpName = helpName;
        Description = description;
    }

    /// <summary>The number given, or null for none.</summary>
    public double? Number(ParseResult parsed, Func<double, bool> isAllowed, string expected)
    {
        string? text = parsed.GetValue(this);
        if (text is null)
            return null;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) && isAllowed(number)
            ? number
            : throw Refuse(parsed, expected);
    }

    public int? Integer(ParseResult parsed, int least, int most) => (int?)Number(
        parsed,
        number => double.IsInteger(number) && number >= least && number <= most,
        $"a whole number from {least} to {most}");

    public InputException Refuse(ParseResult parsed, string expected) =>
        new($"{Name} {parsed.GetValue(this)}: expected {expected}.");
}
