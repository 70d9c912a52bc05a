using System.CommandLine;
using Starfit.Fitting;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>The options that say how to read a table.</summary>
internal sealed class ReadingOptions
{
    private readonly RequestOptions<ReadRequest> _options = new();
    private readonly Domain? _settled;

    public ReadingOptions()
    {
    }

    /// <summary>For a command whose domain is settled. Its help names its own roles.</summary>
    public ReadingOptions(Domain domain, string columnsExample)
    {
        _settled = domain;
        _options[nameof(ReadRequest.Columns)].Description = $"Columns by name or number from 1, such as {columnsExample}.";
    }

    public Option[] ForObservations => [.. _options.All.Where(option => option.Name switch
    {
        "--domain" => _settled is null,
        "--euler" or "--radians" => _settled is null or Domain.Rotation,
        _ => true,
    })];

    /// <summary>The options for a table of positions alone.</summary>
    public Option[] ForPoints => [.. ForObservations.Except([_options[nameof(ReadRequest.Value)]])];

    /// <summary>The options that were given, as words of a command line and always in the same order.</summary>
    public string[] Words(ParseResult parsed) =>
    [
        .. ForObservations.Where(parsed.Has).SelectMany(option => parsed.GetResult(option)!.Tokens
            .Select(token => $"{option.Name}={token.Value}").DefaultIfEmpty(option.Name)),
    ];

    public ReadRequest Read(ParseResult parsed) => _options.Read(parsed);
}
