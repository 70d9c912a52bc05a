using System.CommandLine;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>The options that say how to read a table.</summary>
internal sealed class ReadingOptions
{
    private const string ColumnsHelp = "Columns by name or number from 1, such as";

    private readonly Domain? _settled;
    private readonly TextOption _domain = new(
        "--domain", "sphere|rotation|bisphere", "Where the data lie. Default: sphere, or the domain of the model or the kernel.");

    private readonly TextOption _euler = new("--euler", "bunge|zyz", "What the three angles of a rotation are. Default: bunge.");
    private readonly Option<bool> _radians = new("--radians") { Description = "The angles of a rotation are in radians." };
    private readonly TextOption _columns = new(
        "--columns", "ROLE=COLUMN,...",
        $"{ColumnsHelp} lon=3,lat=2,value=Br. "
            + "Roles: the coordinates (lon, lat, colat, x, y, z; phi1, Phi, phi2, qw, ...; lon1, ...), value, sigma, weight.");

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

    public ReadingOptions()
    {
    }

    /// <summary>For a command whose domain is settled. Its help names its own roles.</summary>
    public ReadingOptions(Domain domain, string columnsExample)
    {
        _settled = domain;
        _columns.Description = $"{ColumnsHelp} {columnsExample}.";
    }

    public TextOption Value { get; } = new("--value", "NAME", "The column or netCDF variable that holds the values.");

    /// <summary>The options for a table of positions alone.</summary>
    public Option[] ForPoints => _settled switch
    {
        null => [_columns, _where, _missing, _domain, _euler, _radians],
        Domain.Rotation => [_columns, _where, _missing, _euler, _radians],
        _ => [_columns, _where, _missing],
    };

    public Option[] ForObservations => [Value, .. ForPoints];

    /// <summary>The options that were given, as words of a command line and always in the same order.</summary>
    public string[] Words(ParseResult parsed) =>
    [
        .. ForObservations.Where(parsed.Has).SelectMany(option => parsed.GetResult(option)!.Tokens
            .Select(token => $"{option.Name}={token.Value}").DefaultIfEmpty(option.Name)),
    ];

    /// <param name="parsed">The command line.</param>
    /// <param name="known">The domain, where a model or a kernel settles it.</param>
    public ReadOptions Read(ParseResult parsed, Domain? known = null)
    {
        known ??= _settled;
        string named = _domain.Choice(parsed, "sphere", "rotation", "bisphere");
        Domain domain = parsed.Has(_domain) || known is null ? Enum.Parse<Domain>(named, ignoreCase: true) : known.Value;
        if (domain != (known ?? domain))
            throw new InputException($"--domain {named}: this needs {known.ToString()!.ToLowerInvariant()}. Leave out --domain.");
        if (domain != Domain.Rotation && (parsed.Has(_euler) || parsed.GetValue(_radians)))
            throw new InputException("--euler and --radians describe rotations. Give --domain rotation, or leave them out.");

        ReadOptions options = ReadOptions.Parse(
            parsed.GetValue(Value), parsed.GetValue(_columns), parsed.GetValue(_where) ?? [], parsed.GetValue(_missing) ?? []);
        return options with
        {
            Domain = domain,
            Zyz = _euler.Choice(parsed, "bunge", "zyz") == "zyz",
            Radians = parsed.GetValue(_radians),
        };
    }
}
