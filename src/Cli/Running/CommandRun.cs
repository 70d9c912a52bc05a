using System.Diagnostics;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Service;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;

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

    public long MemoryBytes => _settings.MemoryBytes;

    public Ingest Reader(ReadOptions options) => new(Session.AddInput, options)
    {
        Threads = _settings.Threads,
        Refer = Session is LocalJobSession local ? local.AddInput : null,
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

    /// <summary>Refuses a grid that could not be held, with this many numbers a node, while it is written.</summary>
    public void RequireRoom(GridSpec grid, int fields = 1)
    {
        long bytes = (long)grid.Nodes * fields * sizeof(double);
        if (bytes > _settings.MemoryBytes / 2)
        {
            throw new InputException(
                $"A grid of {grid.Columns} by {grid.Rows} nodes needs about {ByteSize.Format(2 * bytes)} of memory, and "
                + $"{ByteSize.Format(MemoryBytes)} is allowed. Give a larger -I or raise --memory.");
        }
    }

    /// <summary>Refuses a spline that could not be fitted to this many rows on this machine.</summary>
    public void RequireRoom(SplineSettings spline, long rows)
    {
        if (_settings.Server is null && SplineMemory.Bytes(spline, rows) is { } bytes && bytes > MemoryBytes)
        {
            string solve = spline.Global ? "Leave out --global" : "Lower --unit-size";
            string mesh = spline.Interpolate ? "smooth in place of --interpolate" : "take a coarser --mesh";
            throw new InputException(
                $"This fit needs about {ByteSize.Format(bytes)} of memory, and {ByteSize.Format(MemoryBytes)} is allowed. "
                + $"{solve}, {mesh}, or raise --memory.");
        }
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

        foreach (JsonNode? warning in result.Report["warnings"] as JsonArray ?? [])
            Terminal.Warn(warning!.ToString());
        return result;
    }

    public void Write(string path, Action<Stream> write)
    {
        Cancellation.ThrowIfCancellationRequested();
        Terminal.Report(new StageProgress($"Writing {Path.GetFileName(path)}", 0, 1));
        Outputs.Write(path, write);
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
        string? home = ServiceCommands.Setting("HOME");
        string? cache = ServiceCommands.Setting("XDG_CACHE_HOME") ?? (home is null ? null : Path.Join(home, ".cache"));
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
