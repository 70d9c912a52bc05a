using System.CommandLine;
using System.Runtime.InteropServices;

namespace Starfit.Cli.Service;

internal static class ServiceAction
{
    /// <summary>Runs the action with a token that SIGTERM and Ctrl+C cancel. A second signal ends the process.</summary>
    public static Command Does(this Command command, Func<ParseResult, CancellationToken, Task> action)
    {
        command.SetAction(async (parsed, cancellation) =>
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
            using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
            await action(parsed, stop.Token);

            void Stop(PosixSignalContext signal)
            {
                signal.Cancel = !stop.IsCancellationRequested;
                stop.Cancel();
            }
        });
        return command;
    }
}
