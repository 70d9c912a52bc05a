using System.Runtime.InteropServices;
using Starfit.Cli.Printing;

namespace Starfit.Cli.Running;

/// <summary>
/// Turns Ctrl+C, SIGTERM and a closed terminal into a cancelled token. A command that does not stop soon after, because it waits
/// for input or is deep in one unit, is cleaned up from outside and the process ends.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private readonly Action _cleanUp;
    private volatile bool _ended;

    public Interruption(Action cleanUp)
    {
        _cleanUp = cleanUp;
        _registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop),
        ];
    }

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        _ended = true;
        foreach (PosixSignalRegistration registration in _registrations)
            registration.Dispose();
    }

    private void Stop(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (_source.IsCancellationRequested)
            return;
        new Thread(EndAfterGrace) { IsBackground = true }.Start();
        _source.Cancel();
    }

    private void EndAfterGrace()
    {
        Thread.Sleep(Grace);
        if (_ended)
            return;
        _cleanUp();
        Environment.Exit(Failure.Report(new OperationCanceledException()));
    }
}
