using System.Diagnostics;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>A PostgreSQL server that one test has to itself, and so may stop. It goes when its shell's input is closed.</summary>
internal sealed class PrivateServer : IAsyncDisposable
{
    private const string Script = """
        set -eu
        source postgres.sh
        folder=$(postgres_temporary_folder starfit-test)
        trap 'postgres_stop || true; rm -rf "$folder"' EXIT
        postgres_start "$folder"
        echo "$postgres_connection"
        while read -r mode; do
          postgres_restart "$mode"
          echo restarted
        done
        """;

    private readonly Process _shell = Process.Start(new ProcessStartInfo("bash", ["-c", Script])
    {
        WorkingDirectory = AppContext.BaseDirectory,
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
    });

    /// <summary>Waits until the server is up, and returns its connection string.</summary>
    public Task<string> StartAsync() => AnswerAsync();

    /// <summary><paramref name="mode"/> is pg_ctl's: fast is an orderly stop, and immediate a crash.</summary>
    public async Task RestartAsync(string mode)
    {
        await _shell.StandardInput.WriteLineAsync(mode);
        await AnswerAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _shell.StandardInput.Close();
        await _shell.WaitForExitAsync();
        _shell.Dispose();
    }

    private async Task<string> AnswerAsync() =>
        await _shell.StandardOutput.ReadLineAsync().WaitAsync(Wait.Limit) ?? throw new IOException("The server's script failed.");
}
