using System.CommandLine;
using Starfit.Cli;
using Starfit.Cli.Running;

try
{
    // Commands handle signals themselves, to clean up before they end.
    var configuration = new InvocationConfiguration { ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false };
    return CommandLine.Parse(args).Invoke(configuration);
}
catch (Exception error)
{
    return Failure.Report(error);
}
