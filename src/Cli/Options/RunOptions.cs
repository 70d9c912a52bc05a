using System.CommandLine;
using System.Globalization;
using Starfit.Cli.Service;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>Where and with what a job runs, and how it reports. <paramref name="Server"/> is null for this process.</summary>
internal sealed record RunSettings(int Threads, long MemoryBytes, IReadOnlyList<Uri>? Server, bool Detach, bool Json);

/// <summary>The options that every computing command has.</summary>
internal sealed class RunOptions
{
    private const long LeastMemory = 16 << 20;

    private readonly TextOption _threads = new("--threads", "N", "Threads to use on this machine. Default: all cores.");
    private readonly TextOption _memory = new(
        "--memory", "SIZE", "The most working memory on this machine, such as 4G or 512M. Default: three quarters of it.");

    private readonly TextOption _server = new(
        "--server", "URL", "Run on this cluster. Default: STARFIT_SERVER, with STARFIT_TOKEN.");
    private readonly Option<bool> _detach = new("--detach") { Description = "With --server: print the job's id; do not wait." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the report as one JSON object." };

    public Option[] All => [_threads, _memory, _server, _detach, _json];

    public RunSettings Read(ParseResult parsed)
    {
        IReadOnlyList<Uri>? server = ServerList.Read(parsed.GetValue(_server));
        if (parsed.GetValue(_detach) && server is null)
            throw new InputException("--detach needs a cluster. Give --server URL or set STARFIT_SERVER.");
        (int threads, long memory) = ReadLimits(parsed);
        return new RunSettings(threads, memory, server, parsed.GetValue(_detach), parsed.GetValue(_json));
    }

    public (int Threads, long MemoryBytes) ReadLimits(ParseResult parsed) =>
        (_threads.Integer(parsed, 1, 1024) ?? Environment.ProcessorCount, ReadMemory(parsed));

    private long ReadMemory(ParseResult parsed)
    {
        if (parsed.GetValue(_memory) is not { } text)
            return GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

        string size = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = size == "" ? 0 : "KMGT".IndexOf(size[^1]) + 1;
        bool isNumber =
            double.TryParse(power > 0 ? size[..^1] : size, NumberStyles.Float, CultureInfo.InvariantCulture, out double count);
        double bytes = count * Math.Pow(1024, power);
        return isNumber && bytes is >= LeastMemory and < 1e18
            ? (long)bytes
            : throw _memory.Refuse(parsed, $"a size such as 4G or 512M, and at least {ByteSize.Format(LeastMemory)}");
    }
}
