using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Starfit.Cli.Tests;

/// <summary>How a run of the real executable ended.</summary>
internal sealed record StarfitProcess(int Status, string Output, string Errors)
{
    /// <summary>The JSON report of a run that must have succeeded.</summary>
    public JsonNode Report()
    {
        Assert.True(Status == 0, Errors);
        return JsonNode.Parse(Output);
    }

    /// <summary>Starts starfit in the folder, which also takes its scratch files. Arguments are parted by spaces.</summary>
    public static Process Start(ScratchFolder folder, string arguments) => Process.Start(
        new ProcessStartInfo(Path.Join(AppContext.BaseDirectory, "starfit"), arguments.Split(' '))
        {
            WorkingDirectory = folder.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["STARFIT_SERVER"] = "",
                ["TMPDIR"] = folder.Root,
                ["DOTNET_EnableDiagnostics"] = "0",
                ["LC_ALL"] = "de_DE.UTF-8",
            },
        });

    public static StarfitProcess Run(ScratchFolder folder, string arguments, string input = "")
    {
        using Process process = Start(folder, arguments);
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        return Wait(process);
    }

    public static StarfitProcess Wait(Process process)
    {
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            process.Kill();
        return new StarfitProcess(process.ExitCode, output.Result, errors.Result);
    }
}
