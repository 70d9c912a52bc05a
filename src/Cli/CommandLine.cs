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

    public static RootCommand Root()
    {
        var root = new RootCommand(Description)
        {
            new FitCommand(),
            new EvalCommand(),
            new GridCommand(),
            new SumCommand(),
            new OdfCommand(),
            new PolesCommand(),
            new ExportCommand(),
            new InfoCommand(),
        };
        foreach (Command command in ServiceCommands.All())
            root.Add(command);
        OptionNames.Learn(root);
        return root;
    }

    public static ParseResult Parse(string[] words) =>
        Parsing.Parse(Root(), words is [] or ["help", ..] ? [.. words.Skip(1), "--help"] : words);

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
}
