using System.CommandLine;
using Starfit.Formats.Rows;

namespace Starfit.Cli.Options;

/// <summary>The options that say how to read a table.</summary>
internal sealed class ReadingOptions
{
    private readonly TextOption _domain = new("--domain", "sphere", "Where the data lie.");
    private readonly TextOption _columns = new(
        "--columns", "ROLE=COLUMN,...", "Columns by name or number from 1, such as lon=3,lat=2,value=Br. "
            + "Roles: lon, lat, colat, x, y, z, value, sigma, weight.");

    private readonly Option<string[]> _where = new("--where")
    {
        HelpName = "TEST",
        Description = "Use only rows that pass a test such as 'flag==0' or 'depth<70'. Repeatable.",
    };

    private readonly Option<string[]> _missing = new("--missing")
    {
        HelpName = "NUMBER",
        Description = "A number that stands for no value, such as 99999. Repeatable.",
    };

    public TextOption Value { get; } = new("--value", "NAME", "The column or netCDF variable that holds the values.");

    /// <summary>The options for a table of positions alone.</summary>
    public Option[] ForPoints => [_columns, _where, _missing, _domain];

    public Option[] ForObservations => [Value, .. ForPoints];

    public ReadOptions Read(ParseResult parsed)
    {
        _domain.Choice(parsed, "sphere");
        return ReadOptions.Parse(
            parsed.GetValue(Value), parsed.GetValue(_columns), parsed.GetValue(_where) ?? [], parsed.GetValue(_missing) ?? []);
    }
}
