using System.CommandLine;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

internal static class CommandExtensions
{
    public static void AddAll(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
            command.Add(option);
    }

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Refuses options that mean nothing with a choice that the user has made.</summary>
    public static void RefuseAny(this ParseResult parsed, IEnumerable<Option> options, string choice)
    {
        if (options.FirstOrDefault(parsed.Has) is { } option)
            throw new InputException($"{option.Name} does not go with {choice}. Leave it out.");
    }
}
