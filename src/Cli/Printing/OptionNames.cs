using System.Collections.Concurrent;
using System.CommandLine;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Printing;

/// <summary>Puts options in the place of the settings that a message names.</summary>
internal static class OptionNames
{
    private static readonly ConcurrentDictionary<string, string> ByKey = [];

    /// <summary>Notes the options of a tree of commands. <c>-I</c> has the key of its alias, <c>--step</c>.</summary>
    public static void Learn(Command command)
    {
        foreach (Option option in command.Options)
        {
            string longName = option.Name.StartsWith("--", StringComparison.Ordinal) ? option.Name : option.Aliases.First();
            ByKey[longName[2..].Replace('-', '_')] = option.Name;
        }

        foreach (Command member in command.Subcommands)
            Learn(member);
    }

    public static string Spell(string message) => SettingNames.Spell(message, ByKey.GetValueOrDefault);
}
