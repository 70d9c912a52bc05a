using CsCheck;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Tests.Expansions;

namespace Starfit.Fitting.Tests.Planning;

public sealed class TreeSumTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(16, 1)]
    [InlineData(17, 2 + 1)]
    [InlineData(256, 16 + 1)]
    [InlineData(257, 17 + 2 + 1)]
    [InlineData(4097, 257 + 17 + 2 + 1)]
    public async Task Each_term_comes_once_and_in_order_and_no_unit_takes_more_than_16(int count, int units)
    {
        double[][] terms = [.. Enumerable.Range(0, count).Select(term => new double[] { term })];
        List<int> fanIns = [];

        double[] joined = await SumAsync(terms, threads: 2, some =>
        {
            fanIns.Add(some.Length);
            return new JoinUnit(some);
        });

        Assert.Equal(terms.Select(term => term[0]), joined);
        Assert.Equal(units, fanIns.Count);
        Assert.Equal(Math.Min(count, 16), fanIns.Max());
    }

    /// <summary>The terms differ so much in size that another order of adding would round otherwise.</summary>
    [Theory]
    [InlineData(16)]
    [InlineData(47)]
    [InlineData(600)]
    public Task A_sum_has_the_bits_of_its_tree_on_any_number_of_threads(int count)
    {
        Gen<double> number = Gen.Select(Gen.Double[-1, 1], Gen.Int[-30, 30], (share, power) => Math.ScaleB(share / 3, power));
        return number.Array[count].SampleAsync(
            async numbers =>
            {
                double[] level = numbers;
                while (level.Length > 1)
                    level = [.. level.Chunk(16).Select(some => some.Aggregate((sum, term) => sum + term))];
                foreach (int threads in new[] { 1, 2, 5 })
                    Assert.Equal(level, await SumAsync([.. numbers.Chunk(1)], threads, VectorSumUnit.Of));
            },
            seed: new PCG(stream: 0, seed: 1).ToString(), iter: 1, threads: 1);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(300)]
    public async Task A_plan_that_starts_again_after_every_stage_keeps_only_the_root(int count)
    {
        var store = new FragileStore();
        BlockRef<double[]>[] terms = Store(store.Add, Enumerable.Range(1, count).Select(term => new double[] { term }));

        BlockRef<double[]> sum =
            await FragileStore.ToTheEndAsync(() => TreeSum.SumAsync(store, "sum", "", terms, VectorSumUnit.Of));

        Assert.Equal([count * (count + 1) / 2], store.ReadArray(sum));
        Assert.Equal([BlockId.InputStage, "sum"], store.Stages);
    }

    [Theory]
    [InlineData(16, "sum")]
    [InlineData(17, "sum-1")]
    [InlineData(300, "sum-2")]
    public async Task A_plan_that_reads_the_sum_keeps_only_the_level_that_it_reads(int count, string kept)
    {
        var store = new FragileStore();
        BlockRef<Misfit> one = new(store.Add(new Misfit(1, 2, 3, 4).ToBlock().Bytes));

        Misfit sum = await FragileStore.ToTheEndAsync(() => TreeSum.ReadAsync(
            store, "sum", "", Enumerable.Repeat(new MisfitSumUnit([one]), count), terms => new MisfitSumUnit(terms)));

        Assert.Equal(new Misfit(count, 2 * count, 3 * count, 4 * count), sum);
        Assert.Equal([BlockId.InputStage, kept], store.Stages);
    }

    private static BlockRef<double[]>[] Store(Func<byte[], BlockId> store, IEnumerable<double[]> terms) =>
        [.. terms.Select(term => store.Add(Block.Of(term)))];

    private static async Task<double[]> SumAsync(
        double[][] terms, int threads, Func<BlockRef<double[]>[], WorkUnit<double[]>> add)
    {
        await using var session = new LocalJobSession(threads, 1L << 30);
        var job = new TreeJob(Store(session.AddInput, terms), add);
        JobResult result = await session.RunAsync(job, null, TestContext.Current.CancellationToken);
        return session.ReadArray(result.Outputs["sum"].As<double[]>()[0]);
    }

    private sealed record TreeJob(BlockRef<double[]>[] Terms, Func<BlockRef<double[]>[], WorkUnit<double[]>> Add) : JobSpec
    {
        public override async Task<JobResult> RunAsync(IPlanContext context)
        {
            BlockRef<double[]> sum = await TreeSum.SumAsync(context, "sum", "Adding", Terms, Add);
            return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>> { ["sum"] = [sum] });
        }
    }

    /// <summary>An addition that is not commutative.</summary>
    private sealed record JoinUnit(BlockRef<double[]>[] Terms) : WorkUnit<double[]>
    {
        public override Block<double[]> Compute(IUnitContext context) => Block.Of(Terms.SelectMany(context.ReadArray).ToArray());
    }
}
