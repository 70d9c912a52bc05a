using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Grids;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Tests.Expansions;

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

        JobResult result = await ToTheEndAsync(() => job.RunAsync(store));

        Assert.Equal((await Bench.FitAsync(rows, settings)).Model, store.Read(result.Outputs["model"][0]));
    }

    [Theory]
    [InlineData(1000, false)]
    [InlineData(4, false)]
    [InlineData(1000, true)]
    public async Task Steps_that_two_units_share_give_the_bits_of_those_that_one_takes(int mostIterations, bool guessed)
    {
        var store = new FragileStore();
        ObservationSet data = Bench.Store(store.Add, Bench.Sample(Bench.Scatter(200, 1, south: -30), Fit.Wavy, 0.1));
        var penalty = new SeriesPenalty(new SphereBasis(6), null, 2);
        BlockId? guess = guessed ? store.Add(Bench.Numbers(49, 1).ToBlock()) : null;
        var rule = new StoppingRule(1e-9, mostIterations);

        async Task<Solution> SolveAsync(string name, double productSeconds)
        {
            var fit = new CoefficientFit(penalty, BlockBatch.Split(data.Blocks, 200, 100), 200, 0, 1e-11)
            {
                Smoothings = default,
                CellSide = 0,
            };
            var system = (CoefficientSystem)await fit.SystemAsync(store, new StageScope(store, ""), name, 1e-4, null);
            return await Iteration.SolveAsync(store, name, "", system with { Seconds = productSeconds }, rule, guess);
        }

        Solution alone = await ToTheEndAsync(() => SolveAsync("alone", productSeconds: 1e-3));
        Solution shared = await ToTheEndAsync(() => SolveAsync("shared", productSeconds: 1));

        Assert.Equal((0, 1), (alone.Vector.Unit, shared.Vector.Unit));
        Assert.Equal(mostIterations == 4 ? StopReason.IterationLimit : StopReason.Converged, shared.Status.Stop);
        Assert.Equal(alone.Status, shared.Status);
        Assert.Equal(store.Read(alone.Vector), store.Read(shared.Vector));
    }

    private static Task<T> ToTheEndAsync<T>(Func<Task<T>> plan)
    {
        Task<T> run;
        while ((run = plan()).IsCanceled)
            TestContext.Current.CancellationToken.ThrowIfCancellationRequested();
        return run;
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
