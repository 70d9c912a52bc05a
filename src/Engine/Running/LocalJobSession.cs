using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;

namespace Starfit.Engine.Running;

/// <summary>Runs one job in this process. Units are run as they are, with no serialising and no database.</summary>
internal sealed class LocalJobSession(int threads, long memoryBytes) : IJobSession, IObjectCache, IDisposable
{
    private readonly ScratchBlockStore _blocks = new(new MemoryBudget(memoryBytes).Blocks);
    private readonly ObjectCache _cache = new(new MemoryBudget(memoryBytes).CachedObjects);
    private int _inputs;
    private Checkpoint? _checkpoint;

    /// <summary>If set, a job that is interrupted can be taken up again by a later session.</summary>
    public CheckpointRule? Checkpoints { get; init; }

    public BlockId AddInput(byte[] block) => AddInput(id => _blocks.Add(id, block));

    public BlockId AddInput(IDistantBlock block) => AddInput(id => _blocks.Add(id, block));

    public async Task<JobResult> RunAsync(JobSpec job, IProgress<StageProgress>? progress, CancellationToken cancellation)
    {
        using var team = new ThreadTeam(threads);
        _checkpoint = Checkpoints is null ? null : new Checkpoint(Checkpoints, job, _inputs, _blocks);
        _checkpoint?.Resume();
        var run = new LocalRun(_blocks, _cache, team, new MemoryBudget(memoryBytes), _checkpoint, progress, cancellation);
        JobResult result = await PlanThread.RunAsync(job, run).ConfigureAwait(false);
        _cache.Drop(Guid.Empty);
        result.Report["units"] = run.Units;
        if (run.Resumed > 0)
            result.Report["units_resumed"] = run.Resumed;
        if (_checkpoint?.Warning is { } warning)
            (result.Report["warnings"] ??= new JsonArray()).AsArray().Add(JsonValue.Create(warning));
        return result;
    }

    /// <summary>Call it once the job's outputs are safe, or it can never succeed. Else its units outlive the session.</summary>
    public void DiscardCheckpoint() => _checkpoint?.Discard();

    public byte[] Read(BlockId id) => _blocks.Read(id);

    /// <summary>Lets the submitter hand over an object that it already has, and so spare the units making it.</summary>
    public T Cached<T>(string key, Func<T> create)
        where T : class, ICacheable => _cache.GetOrCreate(Guid.Empty, key, create);

    public void Dispose()
    {
        _checkpoint?.Leave();
        _checkpoint?.Dispose();
        _blocks.Dispose();
    }

    public ValueTask DisposeAsync()
    {
        Dispose();
        return ValueTask.CompletedTask;
    }

    private BlockId AddInput(Action<BlockId> add)
    {
        var id = BlockId.Input(Interlocked.Increment(ref _inputs) - 1);
        add(id);
        return id;
    }

    private sealed class LocalRun(
        IBlockStore blocks,
        ObjectCache cache,
        ThreadTeam team,
        MemoryBudget budget,
        Checkpoint? checkpoint,
        IProgress<StageProgress>? progress,
        CancellationToken cancellation) : IPlanContext, IUnitContext
    {
        private readonly HashSet<string> _stages = [BlockId.InputStage];
        private readonly Lock _progressGate = new();

        public int Units { get; private set; }

        public int Resumed { get; private set; }

        public CancellationToken Cancellation => cancellation;

        /// <summary>The plan's thread takes units too, so a stage of one unit involves no other thread.</summary>
        public Task RunAsync(Stage stage)
        {
            if (!_stages.Add(stage.Name))
                throw new InvalidOperationException($"The plan uses the stage name '{stage.Name}' twice.");

            int done = 0;
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(new StageProgress(stage.Title, 0, stage.Units.Count));
            team.Run(stage.Units.Count, budget.UnitsAtOnce(stage), unit =>
            {
                cancellation.ThrowIfCancellationRequested();
                byte[][]? kept = checkpoint?.Take(stage.Name, unit);
                IReadOnlyList<byte[]> parts = kept ?? stage.Units[unit].Run(this);
                for (int part = 0; part < parts.Count; part++)
                    blocks.Add(new BlockId(stage.Name, unit, part), parts[part]);
                if (kept is null)
                    checkpoint?.Finished(stage.Name, unit, parts);
                lock (_progressGate)
                {
                    Resumed += kept is null ? 0 : 1;
                    progress?.Report(new StageProgress(stage.Title, ++done, stage.Units.Count));
                }
            });
            Units += stage.Units.Count;
            return Task.CompletedTask;
        }

        public byte[] Read(BlockId id) => blocks.Read(id);

        public void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use) => blocks.Borrow(id, use);

        public void Release(string stage)
        {
            checkpoint?.Released(stage);
            blocks.Release(stage);
            cache.Drop(Guid.Empty, stage + "/");
        }

        public T Cached<T>(string key, Func<T> create)
            where T : class, ICacheable => cache.GetOrCreate(Guid.Empty, key, create);
    }
}
