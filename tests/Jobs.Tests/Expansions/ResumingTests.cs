using Starfit.Formats.Grids;
using Starfit.Jobs.Expansions;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;
using Starfit.Jobs.Tests.Splines;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;

namespace Starfit.Jobs.Tests.Expansions;

public sealed class ResumingTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_plan_that_starts_again_after_every_stage_gives_the_same_model(bool bySites)
    {
        Rows rows = Bench.Sample(Bench.Scatter(200, 1), Fit.Wavy, 0.1);
        ExpansionSettings settings = bySites ? new() { Kernel = new PoissonKernel(0.8) } : new() { Basis = new SphereBasis(6) };
        var store = new FragileStore();
        ObservationSet data = Bench.Store(store.Add, rows);
        var job = new ExpansionFitJob(data, settings, new Dictionary<string, GridSpec>());

        Task<JobResult> run;
        while ((run = job.RunAsync(store)).IsCanceled)
            TestContext.Current.CancellationToken.ThrowIfCancellationRequested();

        Assert.Equal((await Bench.FitAsync(rows, settings)).Model, store.Read((await run).Outputs["model"][0]));
    }

    /// <summary>
    /// Keeps what a cluster's database keeps, caches nothing, and ends the plan each time that it has run a stage.
    /// </summary>
    private sealed class FragileStore : IPlanContext, IUnitContext
    {
        private readonly Dictionary<BlockId, byte[]> _blocks = [];
        private readonly HashSet<string> _finished = [];

        public CancellationToken Cancellation => CancellationToken.None;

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
}
