using System.CommandLine;
using Starfit.Cli.Client;
using Starfit.Fitting;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>Where and with what a job runs, and how it reports. <paramref name="Server"/> is null for this process.</summary>
internal sealed record RunSettings(int Threads, long MemoryBytes, IReadOnlyList<Uri>? Server, bool Detach, bool Json);

/// <summary>The options that every computing command has.</summary>
internal sealed class RunOptions
{
    private readonly TextOption _server = new(
        "--server", "URL", "Run on this cluster. Default: STARFIT_SERVER, with STARFIT_TOKEN.");
    private readonly Option<bool> _detach = new("--detach") { Description = "With --server: print the job's id; do not wait." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the report as one JSON object." };

    public RequestOptions<RunRequest> Limits { get; } = new();

    public Option[] All => [.. Limits.All, _server, _detach, _json];

    public RunSettings Read(ParseResult parsed)
    {
        IReadOnlyList<Uri>? server = ServerList.Read(parsed.GetValue(_server));
        if (parsed.GetValue(_detach) && server is null)
            throw new InputException("--detach needs a cluster. Give --server URL or set STARFIT_SERVER.");
        RunRequest limits = Limits.Read(parsed);
        return new RunSettings(limits.ThreadCount, limits.MemoryBytes, server, parsed.GetValue(_detach), parsed.GetValue(_json));
    }
}
