using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Tests.Splines;

/// <summary>The two passes over rows feed the same sums.</summary>
public sealed class RowPassTests
{
    private static readonly SplineSettings Settings =
        new() { Mesh = MeshKind.Icosahedron, Refinements = 2, Smoothing = 1e-3, Tension = 0 };

    private static readonly Site[] Sites =
        [.. Fit.Sites(6000, Fit.Wavy, 0.1, p => p.Z < 0.2).Select(site => site with { Weight = 2 + site.Point.X })];

    [Theory]
    [InlineData(1)]
    [InlineData(TreeSum.FanIn)]
    [InlineData((TreeSum.FanIn * TreeSum.FanIn) + 1)]
    [Trait("Tier", "Full")]
    public async Task Streaming_gives_the_sums_of_dealing_through_a_tree_of_any_height(int units)
    {
        Sums dealt = await SumAsync(tiling => new DealingPass(tiling), threads: 2);
        Sums streamed = await SumAsync(tiling => new StreamingPass(tiling, units), threads: 2);

        double squares = Sites.Sum(site => site.Weight * Math.Pow(site.Value - 0.5, 2));
        Assert.Equal(squares, dealt.Totals.Sum(tile => tile.Squares), 1e-8);
        Assert.Equal(dealt.Moments.Length, streamed.Moments.Length);
        Assert.InRange(dealt.Moments.Zip(streamed.Moments, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-11);
        Assert.All(dealt.Totals.Zip(streamed.Totals), pair =>
        {
            Assert.Equal(pair.First.FilledTriangles, pair.Second.FilledTriangles);
            Assert.Equal(pair.First.Squares, pair.Second.Squares, 1e-9);
        });
        Assert.Equal(1, (double)streamed.Footprint.Length / dealt.Footprint.Length, 1e-3);
        Assert.All(
            WeightsByTriangle(dealt).Zip(WeightsByTriangle(streamed)), pair => Assert.Equal(pair.First, pair.Second, 1e-4));
    }

    [Fact]
    public async Task The_tree_gives_the_same_bits_on_any_threads()
    {
        Sums one = await SumAsync(tiling => new StreamingPass(tiling, 40), threads: 1);
        Sums three = await SumAsync(tiling => new StreamingPass(tiling, 40), threads: 3);
        Assert.Equal(one.Totals, three.Totals);
        Assert.Equal(one.Moments, three.Moments);
        Assert.Equal(one.Footprint, three.Footprint);
    }

    [Fact]
    public void A_worker_needs_room_for_the_sums_only_where_the_rows_are_streamed()
    {
        const int Triangles = 20 << 14;
        SplineSettings fine = Settings with { Refinements = 7 };
        double moments = TriangleMoments.Bytes(SplineSpace.Quintic.Shape, Triangles);

        Assert.InRange(SplineMemory.OfLargestUnit(fine, 32 * Triangles, mayStream: true), moments, 3 * moments);
        Assert.InRange(SplineMemory.OfLargestUnit(fine, 31 * Triangles, mayStream: true), 0, moments);
        Assert.InRange(SplineMemory.OfLargestUnit(fine, 32 * Triangles, mayStream: false), 0, moments);
    }

    private static double[] WeightsByTriangle(Sums sums)
    {
        double[] weights = new double[320];
        foreach (SiteBin bin in sums.Footprint)
            weights[bin.Triangle] += bin.Weight;
        return weights;
    }

    private static async Task<Sums> SumAsync(Func<Tiling, IRowPass> pass, int threads)
    {
        await using var session = new LocalJobSession(threads, 1L << 30);
        var job = new SumsJob(Fit.Describe(Sites, [.. Sites.Chunk(20).Select(rows => Fit.Add(session, rows))]), pass);
        await session.RunAsync(job, null, TestContext.Current.CancellationToken);
        TileSumBlocks[] tiles = [.. Enumerable.Range(0, SumsJob.Tiles).Select(TileSumsUnit.SumsOf)];
        return new Sums(
            [.. tiles.Select(tile => session.ReadValue(tile.Totals))],
            [.. tiles.SelectMany(tile => session.ReadArray(tile.Moments))],
            [.. tiles.SelectMany(tile => session.ReadArray(tile.Footprint))]);
    }

    private sealed record Sums(TileTotals[] Totals, double[] Moments, SiteBin[] Footprint);

    /// <summary>Sums the rows into small tiles, of which the last is shorter than the others.</summary>
    private sealed record SumsJob(ObservationSet Data, Func<Tiling, IRowPass> Pass) : JobSpec
    {
        public const int Tiles = 11;

        public override async Task<JobResult> RunAsync(IPlanContext context)
        {
            var summary = new DataSummary(Data.RowsUsed, Data.TotalWeight, Data.Mean, Data.Minimum, Data.Maximum);
            SplineSetup setup = await new TuningStages(context, Settings, summary).ChooseAsync(Data.Blocks, []);
            Tiling tiling = Tiling.For(setup, Data.RowsUsed) with { TrianglesPerTile = 30 };
            PassedRows passed = await Pass(tiling).RunAsync(context, Data.Blocks, offset: 0.5);
            Assert.All(passed.Terms, terms => Assert.InRange(terms.Count, 1, TreeSum.FanIn));
            await context.RunUnitsAsync(
                TileSumsUnit.Stage, TileSumsUnit.Title, tiling.Map(tile => new TileSumsUnit(tiling, tile, passed.Terms[tile])));
            return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>>());
        }
    }
}
