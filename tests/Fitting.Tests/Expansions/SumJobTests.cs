using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static Starfit.Fitting.Tests.Expansions.Bench;

namespace Starfit.Fitting.Tests.Expansions;

public sealed class SumJobTests
{
    [Theory]
    [InlineData("transform", 300_000)]
    [InlineData("transform+near-field", 40_000)]
    [InlineData("near-field", 40_000)]
    [InlineData("direct", 200)]
    [Trait("Tier", "Full")]
    public async Task Each_way_meets_the_tolerance_in_the_targets_order_with_the_same_bits_on_any_threads(
        string method, int count)
    {
        RadialKernel kernel = method switch
        {
            "transform" => new PoissonKernel(0.6),
            "near-field" => new LocalKernel(0.98, 1),
            _ => new SingularityKernel(0.999),
        };
        var sources = new Rows(Scatter(count, 1), Numbers(count, 2), null);
        Nodes targets = Scatter(count, 3);
        (double[] sums, JsonObject report) = await SumAsync(sources, targets, kernel);

        int[] spots = Rows.Spaced(count, 150);
        double[] direct = new double[spots.Length];
        PairSums.AddAll(kernel, kernel.Embed(sources.Nodes), sources.Values, kernel.Embed(targets.Pick(spots)), direct);
        Assert.Equal(method, (string)report["method"]);
        Assert.InRange((double)report["error_bound"], 0, 1e-10);
        Assert.InRange(Distance(spots.Select(spot => sums[spot]), direct) / sources.Values.Sum(Math.Abs), 0,
            (double)report["error_bound"] + 1e-16);
        Assert.Empty(report["warnings"].AsArray());
        double[] alone = (await SumAsync(sources, targets, kernel, threads: 1)).Values;
        Assert.True(sums.SequenceEqual(alone));
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task More_batches_than_one_unit_adds_give_the_direct_sum()
    {
        const int Count = (TreeSum.FanIn * ObservationBlock.Capacity) + 1;
        var kernel = new PoissonKernel(0.1);
        var places = new Nodes(
            [.. Enumerable.Range(0, Count).Select(i => i * 137.5 % 360)],
            [.. Enumerable.Range(0, Count).Select(i => (180.0 * i / Count) - 90)]);
        var sources = new Rows(places, Numbers(Count, 2));
        Nodes targets = Scatter(6, 3);

        (double[] sums, JsonObject report) = await SumAsync(sources, targets, kernel, kernel.AtDegree(11));

        double[] direct = new double[targets.Count];
        PairSums.AddAll(kernel, kernel.Embed(places), sources.Values, kernel.Embed(targets), direct);
        double absoluteSum = sources.Values.Sum(Math.Abs);
        Assert.True((int)report["units"] > 2 * (TreeSum.FanIn + 3));
        Assert.InRange(Distance(sums, direct), 0, 1e-12 * absoluteSum);
        Assert.Equal(1, (double)report["absolute_sum"] / absoluteSum, 1e-12);
        Assert.Equal(Distance(sums[..2], direct[..2]) / absoluteSum, (double)report["spot_check_error"], 1e-15);
    }

    [Fact]
    public async Task The_spot_check_sees_the_error_of_a_low_degree_and_warns_of_a_broken_bound()
    {
        var kernel = new PoissonKernel(0.8);
        var sources = new Rows(Scatter(500, 1), Numbers(500, 2), null);
        Nodes targets = Scatter(30, 3);
        (double[] rough, JsonObject report) = await SumAsync(sources, targets, kernel, kernel.AtDegree(10) with { Bound = 1e-9 });
        double[] exact = (await SumAsync(sources, targets, kernel, SumRecipe.Direct(kernel))).Values;

        Assert.Equal(
            Distance(rough[..10], exact[..10]) / sources.Values.Sum(Math.Abs), (double)report["spot_check_error"], 1e-15);
        Assert.Contains("above the bound", (string)report["warnings"][0]);
    }

    [Fact]
    public async Task A_sum_beyond_the_memory_is_refused_with_its_cost()
    {
        var kernel = new PoissonKernel(0.8);
        InputException refusal = await Assert.ThrowsAsync<InputException>(
            () => SumAsync(new Rows(Scatter(3000, 1), Numbers(3000, 2), null), Scatter(9, 3), kernel, kernel.AtDegree(15_000)));
        Assert.Matches("would take about [0-9.]+G of memory and .* of one core, and `memory` allows 2G", refusal.Message);
    }
}
