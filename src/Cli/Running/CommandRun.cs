using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Service;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;
using Starfit.Numerics;
using Starfit.Numerics.Splines;

namespace Starfit.Cli.Running;

/// <summary>
/// What every computing command needs around its job: a session here or on a cluster, outputs, progress and a report.
/// </summary>
internal sealed class CommandRun : IDisposable
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly RunSettings _settings;
    private readonly Interruption _interruption;
    private readonly Lazy<IJobSession> _session;
    private readonly RemoteDatasets? _datasets;
    private readonly Lock _lock = new();
    private bool _cleaned;

    public CommandRun(RunSettings settings, IEnumerable<string> inputs)
    {
        _settings = settings;
        Outputs = new OutputFiles(inputs);
        _session = new Lazy<IJobSession>(() => settings.Server is null ? Local(settings) : Remote(settings.Server));
        _interruption = new Interruption(CleanUp);
        _datasets =
            settings.Server is null ? null : new RemoteDatasets(settings.Server, () => (RemoteJobSession)Session, Cancellation);
    }

    public Terminal Terminal { get; } = new();

    public OutputFiles Outputs { get; }

    public IJobSession Session => _session.Value;

    public CancellationToken Cancellation => _interruption.Token;

    public long MemoryBytes => _settings.MemoryBytes;

    public Ingest Reader(ReadOptions options) => new(Session.AddInput, options)
    {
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

        JobResult result = Session.RunAsync(job, Terminal, Cancellation).GetAwaiter().GetResult();
        foreach (JsonNode? warning in result.Report["warnings"] as JsonArray ?? [])
            Terminal.Warn(warning!.ToString());
        return result;
    }

    /// <summary>Joins the blocks of an output into the values of a grid.</summary>
    public Grid ReadGrid(IReadOnlyList<BlockId> blocks, GridSpec spec, FieldLabel label) =>
        new(spec, ReadValues(blocks, spec.Nodes), label);

    /// <summary>Writes the output "grid" and its companions, and returns the grid as it was written.</summary>
    public Grid WriteGrid(string path, JobResult result, GridSpec spec, FieldLabel label, IReadOnlyList<Companion> companions)
    {
        string extension = OutputFiles.Extension(path);
        Grid grid = ReadGrid(result.Outputs["grid"], spec, label) with
        {
            Companions = [.. companions.Select(each => (each, ReadValues(result.Outputs[each.Name], spec.Nodes)))],
        };
        if (extension == ".png")
            grid = grid.ForMap();
        Write(path, stream => grid.Write(stream, extension));
        return grid;
    }

    /// <summary>Joins the blocks of an output, which must hold the given number of doubles.</summary>
    public double[] ReadValues(IReadOnlyList<BlockId> blocks, int count)
    {
        double[] values = GC.AllocateUninitializedArray<double>(count);
        Span<byte> rest = MemoryMarshal.AsBytes(values.AsSpan());
        foreach (BlockId id in blocks)
        {
            byte[] block = Session.Read(id);
            block.CopyTo(rest);
            rest = rest[block.Length..];
        }

        return rest.IsEmpty ? values : throw new ComputationException("The job gave too few values.");
    }

    public void CopyBlocks(IReadOnlyList<BlockId> blocks, Stream stream)
    {
        foreach (BlockId block in blocks)
            stream.Write(Session.Read(block));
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
        if (_session.IsValueCreated)
            (Session as LocalJobSession)?.DiscardCheckpoint();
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

    // The two kinds of session are made in methods of their own, so that a local run never loads what a remote one needs.
    private static LocalJobSession Local(RunSettings settings)
    {
        string? home = ServiceCommands.Setting("HOME");
        string? cache = ServiceCommands.Setting("XDG_CACHE_HOME") ?? (home is null ? null : Path.Join(home, ".cache"));
        return new LocalJobSession(settings.Threads, settings.MemoryBytes)
        {
            Checkpoints = cache is null ? null : new(Path.Join(cache, "starfit", "unfinished"), TimeSpan.FromSeconds(10)),
        };
    }

    private static RemoteJobSession Remote(IReadOnlyList<Uri> servers) => new(ApiClient.For(servers));

    private string Submit(JobSpec job) => ((RemoteJobSession)Session).SubmitAsync(job, Cancellation).GetAwaiter().GetResult();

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
            if (_session.IsValueCreated)
                Session.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }
}
