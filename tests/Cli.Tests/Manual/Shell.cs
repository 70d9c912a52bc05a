using System.Diagnostics;

namespace Starfit.Cli.Tests.Manual;

/// <summary>A reader's terminal: bash, with the real executable on its path and none of the machine's settings for it.</summary>
internal static class Shell
{
    public static Process Start(string folder, string script)
    {
        var start = new ProcessStartInfo("bash", ["-e", "-o", "pipefail", "-c", script])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in (string[])["STARFIT_SERVER", "STARFIT_TOKEN", "STARFIT_DB", "STARFIT_TLS", "STARFIT_WEBHOOK"])
            start.Environment.Remove(name);
        start.Environment["PATH"] = StarfitBuild.Folder + Path.PathSeparator + start.Environment["PATH"];
        start.Environment["XDG_CACHE_HOME"] = folder;
        start.Environment["no_proxy"] = "127.0.0.1";
        return Process.Start(start);
    }

    /// <summary>Requires every command to succeed, and returns their standard output.</summary>
    public static async Task<string> RunAsync(string folder, string script)
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        using Process shell = Start(folder, script);
        try
        {
            string[] printed = await Task
                .WhenAll(shell.StandardOutput.ReadToEndAsync(cancellation), shell.StandardError.ReadToEndAsync(cancellation))
                .WaitAsync(TimeSpan.FromMinutes(5), cancellation);
            await shell.WaitForExitAsync(cancellation);
            Assert.True(shell.ExitCode == 0, string.Concat(printed));
            return printed[0];
        }
        finally
        {
            shell.Kill(entireProcessTree: true);
        }
    }
}
