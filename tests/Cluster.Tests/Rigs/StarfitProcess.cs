using System.Diagnostics;
using System.Globalization;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>The real executable, as a process of its own. Disposing kills it.</summary>
internal sealed class StarfitProcess : IDisposable
{
    public static readonly string Program = Path.Combine(StarfitBuild.Folder, "starfit.dll");

    private readonly Process _process;

    public StarfitProcess(string folder, params string[] arguments)
        : this(Program, folder, arguments)
    {
    }

    public StarfitProcess(string program, string folder, IEnumerable<string> arguments)
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(dotnet, [program, .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string variable in new[] { "STARFIT_SERVER", "STARFIT_DB", "STARFIT_TLS" })
            start.Environment.Remove(variable);
        start.Environment["STARFIT_TOKEN"] = InProcessCluster.Token;

        // These processes live too briefly to repay compiling a method again after the usual 30 calls. The number is in hex.
        start.Environment["DOTNET_TC_CallCountThreshold"] = "2000";

        // What 'starfit certificates tls' writes is trusted for HTTPS.
        start.Environment["SSL_CERT_FILE"] = Path.Combine(folder, "tls", "ca.crt");

        _process = Process.Start(start);
        _process.OutputDataReceived += (_, line) => Record(Output, line.Data);
        _process.ErrorDataReceived += (_, line) => Record(Errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public Transcript Output { get; } = new();

    public Transcript Errors { get; } = new();

    public int Id => _process.Id;

    public long PeakBytes
    {
        get
        {
            _process.Refresh();
            return _process.PeakWorkingSet64;
        }
    }

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync(TestContext.Current.CancellationToken).WaitAsync(Wait.Limit);
        return _process.ExitCode;
    }

    /// <summary>Requires the exit status, and returns the standard output where that is 0, else the standard error.</summary>
    public async Task<string> ExitAsync(int status)
    {
        int actual = await ExitAsync();
        Assert.True(actual == status, $"Exit status {actual}, not {status}:\n{Errors}");
        return (status == 0 ? Output : Errors).ToString().TrimEnd();
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", "kill -s \"$0\" \"$1\"", name, Id.ToString(CultureInfo.InvariantCulture)]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static void Record(Transcript transcript, string line)
    {
        if (line is not null)
            transcript.WriteLine(line);
    }
}
