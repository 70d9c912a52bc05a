using System.Diagnostics;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Running;

/// <summary>
/// What every computing command needs around its job: a session here or on a cluster, outputs, progress and a report.
/// </summary>
internal sealed class CommandRun : IDisposable
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly RunSettings _settings;
    private readonly Interruption _interruption;
    private readonly Lazy<LocalJobSession> _local;
    private readonly Lazy<RemoteJobSession>? _remote;
    private readonly RemoteDatasets? _datasets;
    private readonly Lock _lock = new();
    private bool _cleaned;

    public CommandRun(RunSettings settings, IEnumerable<string> inputs)
    {
        _settings = settings;
        Outputs = new OutputFiles(inputs);
        _local = new(() => Local(settings));
        _interruption = new Interruption(CleanUp);
        if (settings.Server is { } servers)
        {
            _remote = new(() => new RemoteJobSession(ApiClient.For(servers)));
            _datasets = new RemoteDatasets(servers, () => _remote.Value, Cancellation);
        }
    }

    public Terminal Terminal { get; } = new();

    public OutputFiles Outputs { get; }

    public IJobSession Session => _remote is null ? _local.Value : _remote.Value;

    public CancellationToken Cancellation => _interruption.Token;

    /// <summary>What planners need of the command.</summary>
    public JobSetup Setup => new(block => Session.AddInput(block), _settings.MemoryBytes, Terminal.Warn)
    {
        Local = _remote is null ? _local.Value : null,
        Threads = _settings.Threads,
        Progress = Terminal,
        Cancellation = Cancellation,
        Datasets = _datasets,
    };

    /// <summary>Reserves an output that was asked for; a detached job writes none here.</summary>
    public void Reserve(string option, string? path, params string[] extensions)
    {
        if (path is not null && _settings.Detach)
            Terminal.Warn($"{option} writes no file with --detach. Fetch the result with 'starfit job get'.");
        else if (path is not null)
            Outputs.Reserve(option, path, extensions);
    }

    /// <summary>Runs the job and returns its result; or, with --detach, starts it, prints its id and returns null.</summary>
    /// <param name="delivery">Tells what 'job get' needs in order to write the result of a detached job.</param>
    public JobResult? Execute(JobSpec job, Func<Delivery?>? delivery = null)
    {
        if (_settings.Detach)
        {
            string id = Submit(delivery?.Invoke() is { } later ? new DetachedJob(job, later) : job);
            Terminal.Dispose();
            if (_settings.Json)
                Report.PrintJson(new JsonObject { ["id"] = id });
            else
                Console.Out.WriteLine(id);
            return null;
        }

        JobResult result;
        try
        {
            result = Session.RunAsync(job, Terminal, Cancellation).GetAwaiter().GetResult();
        }
        catch (InputException) when (_local.IsValueCreated)
        {
            _local.Value.DiscardCheckpoint();
            throw;
        }

        foreach (string warning in result.Warnings())
            Terminal.Warn(warning);
        return result;
    }

    public void Write(string path, Action<Stream> write)
    {
        Cancellation.ThrowIfCancellationRequested();
        Terminal.Report(new StageProgress($"Writing {Path.GetFileName(path)}", 0, 1));
        Outputs.Write(path, write);
    }

    /// <summary>Writes the output "grid" and its companions, and returns the grid as it was written.</summary>
    public Grid WriteGrid(string path, JobResult result, GridSpec spec, FieldLabel label, IReadOnlyList<Companion> companions)
    {
        string extension = OutputFiles.Extension(path);
        Grid grid = Session.ReadGrid(result, spec, label, companions);
        if (extension == ".png")
            grid = grid.ForMap();
        Write(path, stream => grid.Write(stream, extension));
        return grid;
    }

    public void ReportMask(JsonObject report, long masked, long total)
    {
        report["masked"] = masked;
        if (masked == total && total > 0)
            Terminal.Warn("--mask leaves no value: every point is farther than that from the data. The distance is in km.");
    }

    /// <summary>Publishes the outputs, then prints the report as JSON or as a summary.</summary>
    public void Finish(JsonObject report)
    {
        Cancellation.ThrowIfCancellationRequested();
        Outputs.Publish();
        if (_local.IsValueCreated)
            _local.Value.DiscardCheckpoint();
        Terminal.Dispose();
        report["outputs"] = Report.List(Outputs.Paths);
        report["warnings"] = Report.List(Terminal.Warnings);
        report["seconds"] = Math.Round(Stopwatch.GetElapsedTime(_start).TotalSeconds, 3);
        if (_settings.Json)
            Report.PrintJson(report);
        else
            Report.PrintSummary(report);
    }

    public void Dispose()
    {
        CleanUp();
        _interruption.Dispose();
    }

    private static LocalJobSession Local(RunSettings settings)
    {
        string? home = Variables.Get("HOME");
        string? cache = Variables.Get("XDG_CACHE_HOME") ?? (home is null ? null : Path.Join(home, ".cache"));
        return new LocalJobSession(settings.Threads, settings.MemoryBytes)
        {
            Checkpoints = cache is null ? null : JobCodec.CheckpointsIn(Path.Join(cache, "starfit", "unfinished")),
        };
    }

    private string Submit(JobSpec job) => _remote!.Value.SubmitAsync(job, Cancellation).GetAwaiter().GetResult();

    private void CleanUp()
    {
        lock (_lock)
        {
            if (_cleaned)
                return;
            _cleaned = true;
            Terminal.Dispose();
            Outputs.Dispose();
            _datasets?.Dispose();
            if (_local.IsValueCreated || _remote?.IsValueCreated == true)
                Session.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }
}
