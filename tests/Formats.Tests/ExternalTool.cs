using System.ComponentModel;
using System.Diagnostics;

namespace Starfit.Formats.Tests;

internal static class ExternalTool
{
    /// <summary>
    /// Runs a program that must succeed with no warning, and returns its output. Skips the test if it is not installed.
    /// </summary>
    public static string Run(string folder, string program, params string[] arguments)
    {
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(program, arguments)
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            });
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            Assert.SkipWhen(errors.Result.Contains("ModuleNotFoundError"), $"{program} lacks a module.");
            Assert.Equal((0, ""), (process.ExitCode, errors.Result));
            return output;
        }
        catch (Win32Exception)
        {
            Assert.Skip($"{program} is not installed.");
            throw;
        }
    }
}
