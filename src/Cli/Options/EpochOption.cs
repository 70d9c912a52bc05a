using System.CommandLine;
using System.Globalization;
using Starfit.Formats.Coefficients;

namespace Starfit.Cli.Options;

/// <summary>When a model that varies in time is taken.</summary>
internal sealed class EpochOption()
    : TextOption("--epoch", "DATE", "For a .gfc file that varies in time: a date, or a decimal year.")
{
    /// <summary>The decimal year, if one is given.</summary>
    public double? Read(ParseResult parsed) => DateTime.TryParseExact(
        parsed.GetValue(this), "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime date)
        ? GfcReader.DecimalYear(date)
        : Number(parsed, year => year is > 0 and < 10_000, "a date such as 2010-06-30, or a year such as 2010.5");
}
