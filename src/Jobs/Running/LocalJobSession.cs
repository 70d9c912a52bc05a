using Starfit.Jobs.Planning;

namespace Starfit.Jobs.Running;

/// <summary>Runs one job in this process. Units are run as they are, with no serialising and no database.</summary>
internal sealed class LocalJobSession(int threads, long memoryBytes) : IJobSession
{
    private readonly ScratchBlockStore _blocks = new(new MemoryBudget(memoryBytes).Blocks);
    private int _inputs;

    public BlockId AddInput(byte[] block)
    {
        var id = BlockId.Input(Interlocked.Increment(ref _inputs) - 1);
        _blocks.Add(id, block);
        return id;
    }

    public async Task<JobResult> RunAsync(JobSpec job, IProgress<StageProgress>? progress, CancellationToken cancellation)
    {
        using var team = new ThreadTeam(threads);
        var cache = new ObjectCache(new MemoryBudget(memoryBytes).CachedObjects);
        var run = new LocalRun(_blocks, cache, team, progress, cancellation);
        JobResult result = await PlanThread.RunAsync(job, run).ConfigureAwait(false);
        result.Report["units"] = run.Units;
        return result;
    }

    public byte[] Read(BlockId id) => _blocks.Read(id);

    public ValueTask DisposeAsync()
    {
        _blocks.Dispose();
        return ValueTask.CompletedTask;
    }

    private sealed class LocalRun(
        ScratchBlockStore blocks,
        ObjectCache cache,
        ThreadTeam team,
        IProgress<StageProgress>? progress,
        CancellationToken cancellation) : IPlanContext, IUnitContext
    {
        private readonly HashSet<string> _stages = [BlockId.InputStage];
        private readonly Lock _progressGate = new();

        public int Units { get; private set; }

        public CancellationToken Cancellation => cancellation;

        /// <summary>The plan's thread takes units too, so a stage of one unit involves no other thread.</summary>
        public Task RunAsync(Stage stage)
        {
            if (!_stages.Add(stage.Name))
                throw new InvalidOperationException($"The plan uses the stage name '{stage.Name}' twice.");

            int done = 0;
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(new StageProgress(stage.Title, 0, stage.Units.Count));
            team.Run(stage.Units.Count, unit =>
            {
                cancellation.ThrowIfCancellationRequested();
                IReadOnlyList<byte[]> parts = stage.Units[unit].Run(this);
                for (int part = 0; part < parts.Count; part++)
                    blocks.Add(new BlockId(stage.Name, unit, part), parts[part]);
                lock (_progressGate)
                    progress?.Report(new StageProgress(stage.Title, ++done, stage.Units.Count));
            });
            Units += stage.Units.Count;
            return Task.CompletedTask;
        }

        public byte[] Read(BlockId id) => blocks.Read(id);

        public void Release(string stage)
        {
            blocks.Release(stage);
            cache.Drop(Guid.Empty, stage + "/");
        }

        public T Cached<T>(string key, Func<T> create)
            where T : class, ICacheable => cache.GetOrCreate(Guid.Empty, key, create);
    }
}
