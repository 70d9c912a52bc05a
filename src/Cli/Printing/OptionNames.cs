using System.CommandLine;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Printing;

/// <summary>Puts options in the place of the settings that a message names.</summary>
internal static class OptionNames
{
    private static readonly Lazy<Dictionary<string, string>> ByKey = new(() => Options(Commands!())
        .DistinctBy(Key).ToDictionary(Key, option => option.Name));

    /// <summary>Builds the tree of all commands, which is needed only once a message names a setting.</summary>
    public static Func<Command>? Commands { get; set; }

    public static string Spell(string message) =>
        Commands is null ? message : SettingNames.Spell(message, key => ByKey.Value.GetValueOrDefault(key));

    private static IEnumerable<Option> Options(Command command) =>
        command.Options.Concat(command.Subcommands.SelectMany(Options));

    /// <summary><c>-I</c> has the key of its alias, <c>--step</c>.</summary>
    private static string Key(Option option) =>
        (option.Name.StartsWith("--", StringComparison.Ordinal) ? option.Name : option.Aliases.First())[2..].Replace('-', '_');
}
