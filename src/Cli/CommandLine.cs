using System.CommandLine;
using Starfit.Cli.Commands;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Cli.Service;

namespace Starfit.Cli;

/// <summary>The tree of commands.</summary>
internal static class CommandLine
{
    private const string Description = """
        Fits smooth fields to scattered data on the sphere, on rotations and on the bisphere.
        Example: starfit fit tracks.csv -o tracks.sfit --grid tracks.nc --plot tracks.png
        """;

    private static readonly OrderedDictionary<string, Func<Command>> Computing = new()
    {
        ["fit"] = () => new FitCommand(),
        ["eval"] = () => new EvalCommand(),
        ["grid"] = () => new GridCommand(),
        ["sum"] = () => new SumCommand(),
        ["odf"] = () => new OdfCommand(),
        ["poles"] = () => new PolesCommand(),
        ["export"] = () => new ExportCommand(),
        ["info"] = () => new InfoCommand(),
    };

    public static RootCommand Root() => RootOf([.. Computing.Values.Select(create => create()), .. ServiceCommands.All()]);

    /// <summary>A command that computes is built alone, since its start-up counts.</summary>
    /// <exception cref="InputException">The words make no command.</exception>
    public static ParseResult Parse(string[] words)
    {
        OptionNames.Commands = Root;
        if (words is [] or ["help", ..])
            words = [.. words.Skip(1), "--help"];
        return Parsing.Parse(Computing.TryGetValue(words[0], out Func<Command>? create) ? RootOf([create()]) : Root(), words);
    }

    /// <summary>Runs a command, and returns its exit status.</summary>
    public static int Run(string[] words)
    {
        try
        {
            // Commands handle signals themselves, to clean up before they end.
            return Parse(words).Invoke(new() { ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error)
        {
            return Failure.Report(error);
        }
    }

    private static RootCommand RootOf(Command[] commands)
    {
        var root = new RootCommand(Description);
        Array.ForEach(commands, root.Add);
        return root;
    }
}
