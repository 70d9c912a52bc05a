using System.Text.Json;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Client;

/// <summary>
/// One job on a cluster. Inputs are uploaded while the next are read. Disposing cancels a job that was never started or whose
/// wait was interrupted; one that was detached, or whose server went away, goes on.
/// </summary>
internal sealed class RemoteJobSession : IJobSession
{
    /// <summary>Bounds the inputs that wait in memory where reading is faster than the network.</summary>
    private const int ParallelUploads = 4;

    private static readonly TimeSpan CancelTime = TimeSpan.FromSeconds(3);

    private readonly ApiClient _api;
    private readonly CancellationTokenSource _disposal = new();
    private readonly Lock _gate = new();
    private readonly Queue<Task> _uploads = [];
    private readonly Dictionary<BlockId, (string Output, int Place)> _outputs = [];
    private Lazy<Task<Guid>> _job;
    private int _inputs;
    private bool _leaveJob;

    /// <summary>Takes over <paramref name="api"/>, and disposes it.</summary>
    public RemoteJobSession(ApiClient api)
    {
        _api = api;
        _job = new Lazy<Task<Guid>>(() => Task.Run(() => api.CreateAsync(_disposal.Token)));
    }

    public JobCodec? Codec { get; init; }

    public BlockId AddInput(byte[] block)
    {
        lock (_gate)
        {
            // A failed upload stays at the head, so that every later call fails too.
            while (_uploads.TryPeek(out Task? oldest) && (oldest.IsCompleted || _uploads.Count >= ParallelUploads))
            {
                oldest.GetAwaiter().GetResult();
                _uploads.Dequeue();
            }

            int index = _inputs++;
            _uploads.Enqueue(Task.Run(async () => await _api.UploadAsync(await _job.Value, index, block, _disposal.Token)));
            return BlockId.Input(index);
        }
    }

    /// <summary>Makes a data set's blocks the next inputs, on the server and without moving them.</summary>
    public Snapshot Attach(string dataset, CancellationToken cancellation)
    {
        lock (_gate)
        {
            Guid job = _job.Value.WaitAsync(cancellation).GetAwaiter().GetResult();
            var call =
                new ApiClient.Call(HttpMethod.Put, $"jobs/{job}/{ApiClient.RouteOf("datasets", dataset)}?first={_inputs}");
            Snapshot snapshot = _api.JsonAsync(call, cancellation).GetAwaiter().GetResult()
                .Deserialize<Snapshot>(Storage.Postgres.RecordJson.Options)!;
            _inputs += snapshot.Batches.Sum(batch => batch.Blocks);
            return snapshot;
        }
    }

    /// <summary>Starts the job and returns its id, without waiting for it.</summary>
    public async Task<string> SubmitAsync(JobSpec job, CancellationToken cancellation)
    {
        string spec = (Codec ?? JobCodec.Default).Write(job);
        Guid id = await _job.Value.WaitAsync(cancellation);
        await Task.WhenAll(Uploads()).WaitAsync(cancellation);
        await _api.StartAsync(id, spec, cancellation);
        _leaveJob = true;
        return id.ToString();
    }

    public async Task<JobResult> RunAsync(JobSpec job, IProgress<StageProgress>? progress, CancellationToken cancellation)
    {
        await SubmitAsync(job, cancellation);
        try
        {
            JsonObject ended = await JobWatch.WaitAsync(_api, await _job.Value, progress, cancellation);
            JobWatch.RequireSuccess(ended);
            return ResultOf(ended);
        }
        catch (OperationCanceledException)
        {
            _leaveJob = false;
            throw;
        }
    }

    /// <summary>Makes this the session of an earlier job, which must have succeeded, so that its outputs can be read.</summary>
    public async Task<JobResult> AttachAsync(Guid id, CancellationToken cancellation)
    {
        _job = new Lazy<Task<Guid>>(Task.FromResult(id));
        _leaveJob = true;
        JsonObject job = await _api.ShowAsync(id, TimeSpan.Zero, cancellation);
        if (job["outputs"] is null)
            throw new InputException($"Job {id} has no outputs: its state is {job["state"]}.");
        return ResultOf(job);
    }

    /// <summary>The job's spec, which only the version that wrote it is sure to read.</summary>
    public async Task<JobSpec> SpecAsync(CancellationToken cancellation) =>
        (Codec ?? JobCodec.Default).ReadJob((await _api.GetAsync($"jobs/{await _job.Value}/spec", cancellation)).ToJsonString());

    public byte[] Read(BlockId id)
    {
        if (!_outputs.TryGetValue(id, out (string Output, int Place) block))
            throw new MissingBlockException(id);
        using var bytes = new MemoryStream();
        _api.DownloadAsync(_job.Value.Result, block.Output, block.Place, bytes, _disposal.Token).GetAwaiter().GetResult();
        return bytes.ToArray();
    }

    public async ValueTask DisposeAsync()
    {
        if (_job.IsValueCreated && !_leaveJob)
            await TryCancelAsync();
        await _disposal.CancelAsync();
        _api.Dispose();
    }

    private Task[] Uploads()
    {
        lock (_gate)
            return [.. _uploads];
    }

    private JobResult ResultOf(JsonObject job)
    {
        Dictionary<string, IReadOnlyList<BlockId>> outputs = [];
        foreach ((string name, JsonNode? blocks) in job["outputs"]!.AsObject())
        {
            outputs[name] = [.. blocks!.AsArray().Select(block => BlockIdConverter.Parse((string?)block))];
            foreach ((int place, BlockId block) in outputs[name].Index())
                _outputs[block] = (name, place);
        }

        return new JobResult(job["report"]!.DeepClone().AsObject(), outputs);
    }

    private async Task TryCancelAsync()
    {
        using var deadline = new CancellationTokenSource(CancelTime);
        try
        {
            await _api.SteerAsync(await _job.Value.WaitAsync(deadline.Token), "cancel", deadline.Token);
        }
        catch (Exception error) when (error is InputException or ComputationException or OperationCanceledException)
        {
            // The user is about to hear of the error that ended this run, which matters more than this one.
        }
    }
}
