using System.CommandLine;
using Starfit.Cli.Commands;
using Starfit.Cli.Options;
using Starfit.Coordinator.Services;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Service;

/// <summary>Lends the command line's own options to the coordinator.</summary>
internal sealed class FitLanguage : IFitLanguage
{
    public ReadOptions Reading(IReadOnlyList<string> options)
    {
        ReadingOptions reading = new();
        Command command = new("read");
        command.AddAll(reading.ForObservations);
        return reading.Read(Parse(command, options));
    }

    public FitOrder Fit(IReadOnlyList<string> arguments, long memoryBytes)
    {
        if (arguments is not ["fit", ..])
            throw new InputException("The command must be a fit, such as: -- fit dataset:ssh --resolution 1");
        var command = new FitCommand();
        (IReadOnlyList<string> datasets, ReadOptions reading, var plan) = command.Order(Parse(command, arguments), memoryBytes);
        return new FitOrder(datasets, reading, plan);
    }

    /// <summary>A word that begins with @ would otherwise name a file of further words.</summary>
    private static ParseResult Parse(Command command, IReadOnlyList<string> words)
    {
        ParseResult parsed = command.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        return parsed.Errors is [var error, ..] ? throw new InputException($"{error.Message} See 'starfit fit --help'.") : parsed;
    }
}
