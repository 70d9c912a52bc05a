using System.CommandLine;
using System.CommandLine.Invocation;
using Starfit.Cli.Commands;
using Starfit.Cli.Running;
using Starfit.Cli.Service;
using Starfit.Numerics;

var root = new RootCommand("""
    Fits smooth fields to scattered data on the sphere, on rotations and on the bisphere.
    Example: starfit fit tracks.csv -o tracks.sfit --grid tracks.nc --plot tracks.png
    """)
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

try
{
    // A name that begins with @ is a file to read, not a list of further arguments.
    ParseResult parsed =
        root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
    if (parsed.Action is ParseErrorAction)
    {
        Command command = parsed.CommandResult.Command;
        string cause = parsed.UnmatchedTokens is [string stray, ..] ? $"Unknown argument '{stray}'." : parsed.Errors[0].Message;
        throw new InputException($"{cause} See 'starfit {(command.Parents.Contains(root) ? command.Name + " " : "")}--help'.");
    }

    // Commands handle signals themselves, to clean up before they end.
    return parsed.Invoke(new InvocationConfiguration { ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false });
}
catch (Exception error)
{
    return Failure.Report(error);
}
