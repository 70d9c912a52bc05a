using System.Diagnostics;
using System.Text;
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
    public static Process Start(ScratchFolder folder, string arguments, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo(Path.Join(StarfitBuild.Folder, "starfit"), arguments.Split(' '))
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
        };
        foreach ((string name, string value) in variables)
            start.Environment[name] = value;
        return Process.Start(start);
    }

    public static StarfitProcess Run(
        ScratchFolder folder, string arguments, byte[] input, params (string Name, string Value)[] variables)
    {
        using Process process = Start(folder, arguments, variables);
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        return Wait(process);
    }

    public static StarfitProcess Run(ScratchFolder folder, string arguments, string input = "") =>
        Run(folder, arguments, Encoding.UTF8.GetBytes(input));

    public static StarfitProcess Wait(Process process)
    {
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            process.Kill();
        return new StarfitProcess(process.ExitCode, output.Result, errors.Result);
    }
}
