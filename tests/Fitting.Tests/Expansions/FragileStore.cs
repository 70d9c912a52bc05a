using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;

namespace Starfit.Fitting.Tests.Expansions;

/// <summary>
/// Keeps what a cluster's database keeps, caches nothing, and ends the plan each time that it has run a stage.
/// </summary>
internal sealed class FragileStore : IPlanContext, IUnitContext
{
    private readonly Dictionary<BlockId, byte[]> _blocks = [];
    private readonly HashSet<string> _finished = [];

    public CancellationToken Cancellation => CancellationToken.None;

    /// <summary>The stages that still have blocks.</summary>
    public IEnumerable<string> Stages => _blocks.Keys.Select(id => id.Stage).Distinct().Order(StringComparer.Ordinal);

    /// <summary>Starts a plan again and again, until it gets to its end.</summary>
    public static Task<T> ToTheEndAsync<T>(Func<Task<T>> plan)
    {
        Task<T> run;
        while ((run = plan()).IsCanceled)
            TestContext.Current.CancellationToken.ThrowIfCancellationRequested();
        return run;
    }

    public BlockId Add(byte[] block)
    {
        var id = BlockId.Input(_blocks.Count);
        _blocks.Add(id, block);
        return id;
    }

    public Task RunAsync(Stage stage)
    {
        if (!_finished.Add(stage.Name))
            return Task.CompletedTask;
        foreach ((int index, WorkUnit unit) in stage.Units.Index())
        {
            foreach ((int part, byte[] block) in JobCodec.Default.ReadUnit(JobCodec.Default.Write(unit)).Run(this).Index())
                _blocks.Add(new BlockId(stage.Name, index, part), block);
        }

        return Task.FromCanceled(new CancellationToken(canceled: true));
    }

    public byte[] Read(BlockId id) => _blocks.GetValueOrDefault(id) ?? throw new MissingBlockException(id);

    public void Release(string stage)
    {
        foreach (BlockId id in _blocks.Keys.Where(id => id.Stage == stage))
            _blocks.Remove(id);
    }

    public T Cached<T>(string key, Func<T> create)
        where T : class, ICacheable => create();
}
