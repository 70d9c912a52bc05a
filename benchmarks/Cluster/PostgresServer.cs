using System.Diagnostics;
using System.Globalization;
using Starfit.Benchmarks.Running;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Cluster;

/// <summary>A throw-away PostgreSQL server. A shell keeps it until its input is closed, so it ends with this process.</summary>
internal sealed class PostgresServer : IDisposable
{
    private const double TicksPerSecond = 100;

    private const string Keep = """
        set -euo pipefail
        source "$1"
        folder=$(postgres_temporary_folder starfit-benchmark)
        trap 'postgres_stop || true; rm -rf "$folder"' EXIT
        postgres_start "$folder"
        echo "$postgres_connection"
        head -n 1 "$postgres_folder/data/postmaster.pid"
        read -r || true
        """;

    private readonly Process _keeper;
    private readonly int _postmaster;

    public PostgresServer()
    {
        var start = new ProcessStartInfo("bash", ["-c", Keep, "postgres", Functions])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        _keeper = Process.Start(start)!;
        Connection = _keeper.StandardOutput.ReadLine() ?? throw new ComputationException("PostgreSQL did not start.");
        _postmaster = int.Parse(_keeper.StandardOutput.ReadLine()!, CultureInfo.InvariantCulture);
    }

    /// <summary>Why there can be none here, or null.</summary>
    public static string? Missing => !OperatingSystem.IsLinux() ? "It needs Linux" : IsInstalled() ? null : "It needs PostgreSQL";

    public string Connection { get; }

    private static string Functions => Workbench.InTree("scripts/postgres.sh");

    /// <summary>Those of the server's first process, its living children and those that it has buried.</summary>
    public double ProcessorSeconds() => Directory.GetDirectories("/proc")
        .Where(folder => char.IsAsciiDigit(folder[^1]))
        .Select(folder => (Id: Path.GetFileName(folder), Fields: Stat(folder)))
        .Where(process => process.Id == $"{_postmaster}" || process.Fields.ElementAtOrDefault(1) == $"{_postmaster}")
        .Sum(process => process.Fields[11..15].Sum(long.Parse)) / TicksPerSecond;

    public void Dispose()
    {
        _keeper.StandardInput.Close();
        _keeper.WaitForExit();
        _keeper.Dispose();
    }

    private static bool IsInstalled()
    {
        using var search = Process.Start("bash", ["-c", "source \"$1\"; postgres_find", "postgres", Functions]);
        search.WaitForExit();
        return search.ExitCode == 0;
    }

    /// <summary>The fields of a process's line in /proc, from its state on; none where it has just ended.</summary>
    private static string[] Stat(string folder)
    {
        try
        {
            return File.ReadAllText(Path.Join(folder, "stat")).Split(") ")[^1].Split(' ');
        }
        catch (IOException)
        {
            return [];
        }
    }
}
