using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Running;

/// <summary>What a process took and printed. The peak of its resident memory is known only where GNU time is installed.</summary>
internal sealed record ProcessRun(double Seconds, long? PeakBytes, string Output);

/// <summary>A temporary folder, and the programs that run in it.</summary>
internal sealed class Workbench(string? starfit) : IDisposable
{
    private static readonly string? GnuTime = OperatingSystem.IsLinux() ? Find("time") : null;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("starfit-benchmarks-");

    /// <summary>The executable under test. Unless one was given, it is published from this tree when first needed.</summary>
    public string Starfit => starfit ??= Publish();

    /// <summary>The full path of a program on the search path, or null.</summary>
    public static string? Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator)
        .Select(folder => Path.Join(folder, Executable(program)))
        .FirstOrDefault(File.Exists);

    /// <summary>The full path of a file in the source tree that this program was built from.</summary>
    public static string InTree(string path)
    {
        var facts = typeof(Workbench).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>();
        return Path.GetFullPath(path, facts.Single(fact => fact.Key == "Tree").Value!);
    }

    public string PathOf(string name) => Path.Join(_folder.FullName, name);

    /// <summary>Runs a program, named first and followed by its arguments, from start to exit.</summary>
    /// <exception cref="ComputationException">It failed.</exception>
    public ProcessRun Run(params string[] command) => RunWith([], command);

    /// <summary>The same, with further variables in its environment.</summary>
    public ProcessRun RunWith(Dictionary<string, string> variables, params string[] command)
    {
        string peakFile = PathOf("peak.txt");
        string[] whole = GnuTime is null ? command : [GnuTime, "-f", "%M", "-o", peakFile, .. command];
        var start = new ProcessStartInfo(whole[0], whole[1..])
        {
            WorkingDirectory = _folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("STARFIT_SERVER");
        foreach ((string name, string value) in variables)
            start.Environment[name] = value;

        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (process.ExitCode != 0)
            throw new ComputationException($"{string.Join(' ', command)} failed:\n{errors.Result}{output.Result}");
        long? peak = GnuTime is null ? null : 1024 * long.Parse(File.ReadAllText(peakFile), CultureInfo.InvariantCulture);
        return new ProcessRun(seconds, peak, output.Result);
    }

    public void RequireSameModels(string local, string remote)
    {
        if (!File.ReadAllBytes(PathOf(local)).SequenceEqual(File.ReadAllBytes(PathOf(remote))))
            throw new ComputationException("The cluster's model differs from the local one.");
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static string Executable(string program) => OperatingSystem.IsWindows() ? program + ".exe" : program;

    private string Publish()
    {
        Console.Error.WriteLine("Publishing starfit");
        Run("dotnet", "publish", InTree("src/Cli"), "-c", "Release", "-o", PathOf("cli"), "--disable-build-servers");
        return Path.Join(PathOf("cli"), Executable("starfit"));
    }
}
