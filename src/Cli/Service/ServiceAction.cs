using System.CommandLine;
using System.Runtime.InteropServices;
using Starfit.Numerics;

namespace Starfit.Cli.Service;

internal static class ServiceAction
{
    /// <summary>Runs <paramref name="action"/> with a token that SIGTERM and Ctrl+C cancel, and gives the exit status.</summary>
    public static Command Does(this Command command, Func<ParseResult, CancellationToken, Task> action)
    {
        command.SetAction(async (parsed, cancellation) =>
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
            using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
            try
            {
                await action(parsed, stop.Token);
                return 0;
            }
            catch (Exception error) when (error is InputException or ComputationException or OperationCanceledException)
            {
                parsed.InvocationConfiguration.Error.WriteLine($"starfit: {error.Message}");
                return error is InputException ? 2 : 1;
            }

            void Stop(PosixSignalContext signal)
            {
                signal.Cancel = true;
                stop.Cancel();
            }
        });
        return command;
    }
}
