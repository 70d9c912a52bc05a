using System.Collections.Concurrent;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Tests.Running;

public sealed class LocalJobSessionTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(1, 1 << 20)]
    [InlineData(4, 1 << 20)]
    [InlineData(4, 100)]
    public async Task Stages_feed_each_other_with_any_threads_and_any_memory(int threads, long memory)
    {
        await using var session = new LocalJobSession(threads, memory);
        BlockId input = session.AddInput([1]);
        var progress = new ProgressLog();
        var job = new Plan(async plan =>
        {
            await plan.RunAsync(StageOf("first", 50, (unit, context) => [[], [(byte)(context.Read(input)[0] + unit)]]));
            await plan.RunAsync(StageOf("second", 50, (unit, context) => [context.Read(new BlockId("first", 49 - unit, 1))]));
            plan.Release("first");
        });

        JobResult result = await session.RunAsync(job, progress, Token);

        Assert.Equal(100, (int)result.Report["units"]);
        Assert.All(Enumerable.Range(0, 50), unit => Assert.Equal([(byte)(50 - unit)], session.Read(new BlockId("second", unit))));
        Assert.Throws<MissingBlockException>(() => session.Read(new BlockId("first", 0, 1)));
        Assert.Equal([.. Enumerable.Range(0, 51), .. Enumerable.Range(0, 51)], progress.Select(step => step.UnitsDone));
    }

    [Fact]
    public async Task All_threads_work_at_once()
    {
        using var meeting = new Barrier(3);
        JobResult result = await RunAsync(threads: 3, units: 6, _ => meeting.SignalAndWait(Token), Token);
        Assert.Equal((6, 2), ((int)result.Report["units"], meeting.CurrentPhaseNumber));
    }

    [Fact]
    public async Task Units_that_would_not_fit_the_memory_together_run_one_after_another()
    {
        await using var session = new LocalJobSession(4, 1 << 20);
        ConcurrentDictionary<int, bool> threads = [];
        var unit = new Unit(_ =>
        {
            threads[Environment.CurrentManagedThreadId] = true;
            Thread.Sleep(5);
            return [];
        }, Bytes: 400_000);

        await session.RunAsync(
            new Plan(plan => plan.RunAsync(new Stage("a", "a", [.. Enumerable.Repeat(unit, 12)]))), null, Token);
        Assert.Single(threads);
    }

    [Fact]
    public async Task The_error_of_the_lowest_unit_surfaces_though_it_comes_last()
    {
        using var otherFailed = new ManualResetEventSlim();
        int started = 0;
        Task run = RunAsync(threads: 2, units: 100, Fail, Token);

        Assert.Equal("unit 0", (await Assert.ThrowsAsync<InputException>(() => run)).Message);
        Assert.Equal(2, started);

        void Fail(int unit)
        {
            Interlocked.Increment(ref started);
            if (unit == 0)
                otherFailed.Wait(Token);
            otherFailed.Set();
            throw new InputException($"unit {unit}");
        }
    }

    [Fact]
    public async Task No_unit_starts_after_cancellation()
    {
        using var cancellation = new CancellationTokenSource();
        List<int> started = [];
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => RunAsync(threads: 1, units: 10, Start, cancellation.Token));
        Assert.Equal([0, 1, 2], started);

        void Start(int unit)
        {
            started.Add(unit);
            if (unit == 2)
                cancellation.Cancel();
        }
    }

    [Fact]
    public void Blocks_beyond_the_budget_leave_memory_and_come_back_whole()
    {
        using var store = new ScratchBlockStore(budget: 3);
        store.Add(new BlockId("small", 0), [1, 2]);
        store.Add(new BlockId("spilled", 0), [3, 4]);
        store.Add(new BlockId("kept", 0), [5, 6]);
        store.Add(new BlockId("kept", 1), [7, 8, 9]);
        store.Release("spilled");

        Assert.Equal(2, store.BytesInMemory);
        Assert.Equal([5, 6], store.Read(new BlockId("kept", 0)));
        byte[] borrowed = [];
        store.Borrow(new BlockId("kept", 1), bytes => borrowed = [.. bytes]);
        Assert.Equal([7, 8, 9], borrowed);
        Assert.Throws<MissingBlockException>(() => store.Read(new BlockId("spilled", 0)));
    }

    private static async Task<JobResult> RunAsync(int threads, int units, Action<int> work, CancellationToken cancellation)
    {
        await using var session = new LocalJobSession(threads, 1 << 20);
        Stage stage = StageOf("only", units, (unit, _) =>
        {
            work(unit);
            return [];
        });
        return await session.RunAsync(new Plan(plan => plan.RunAsync(stage)), null, cancellation);
    }

    private static Stage StageOf(string name, int units, Func<int, IUnitContext, byte[][]> work) =>
        new(name, name, [.. Enumerable.Range(0, units).Select(unit => new Unit(context => work(unit, context)))]);

    private sealed record Plan(Func<IPlanContext, Task> Body) : JobSpec
    {
        public override async Task<JobResult> RunAsync(IPlanContext context)
        {
            await Body(context);
            return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>>());
        }
    }

    private sealed record Unit(Func<IUnitContext, byte[][]> Body, double Bytes = 0) : WorkUnit
    {
        public override double Memory() => Bytes;

        public override IReadOnlyList<byte[]> Run(IUnitContext context) => Body(context);
    }

    private sealed class ProgressLog : List<StageProgress>, IProgress<StageProgress>
    {
        public void Report(StageProgress value) => Add(value);
    }
}
