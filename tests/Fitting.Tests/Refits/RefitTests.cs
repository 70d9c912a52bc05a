using System.Text.Json.Nodes;
using CsCheck;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Tests.Expansions;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Tuning;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Tests.Refits;

/// <summary>A refit beside its plain twin, a fresh fit of all the batches.</summary>
public sealed class RefitTests
{
    private static readonly SplineSettings Settled =
        new() { Mesh = MeshKind.Icosahedron, Refinements = 3, Smoothing = 1e-4, Tension = 0, UnitSize = 100 };

    public static TheoryData<string> Kinds => ["stars", "gaps", "whole", "weights", "full space", "mean kept"];

    [Theory]
    [MemberData(nameof(Kinds))]
    [Trait("Tier", "Full")]
    public async Task A_refit_reads_only_the_new_batch_and_equals_a_fresh_fit(string kind)
    {
        Nights nights = Splines(kind switch
        {
            "whole" => Settled with { Global = true },
            "full space" => Settled with { Refinements = 2, Space = new FullSpace(4, 1, true, 0.5), UnitSize = 60 },
            _ => Settled with { KeepMean = kind == "mean kept" },
        });
        for (int night = 0; night < 3; night++)
        {
            Site[] batch = Fit.Sites(4000 + night, p => Fit.Wavy(p) + night, 0.05, p => kind != "gaps" || p.Z < 0.3 * night);
            if (kind == "weights" && night == 1)
                batch = [.. batch.Select((site, row) => site with { Weight = 1 + (row % 7) })];
            Fit refit = Spline(await nights.RefitAsync(batch, hidesHeld: true));
            Assert.Equal(batch.Length, refit["rows_read"]);
            Assert.Equal(night == 0 ? "first" : "incremental", (string)refit.Report["refit"]);
            await RequireFreshAsync(nights, refit);
        }
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Rows_in_one_place_leave_far_sub_domains_unsolved()
    {
        Nights nights = Splines(Settled with { Refinements = 5, UnitSize = 200, Smoothing = 1e-5 });
        Fit first = Spline(await nights.RefitAsync(Fit.Sites(150_000, Fit.Wavy, 0.05)));
        Assert.Equal(first["subdomains"], first["subdomains_solved"]);
        foreach (int night in new[] { 1, 2 })
        {
            Site[] local = Fit.Sites(1500 + night, p => Fit.Wavy(p) + 0.1, 0.05, p => (night == 1 ? p.Z : p.X) > 0.98);
            Fit refit = Spline(await nights.RefitAsync(local, hidesHeld: true));
            Assert.InRange(refit["subdomains_solved"], 1, refit["subdomains"] / 2);
            await RequireFreshAsync(nights, refit);
        }
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Automatic_choices_are_those_of_a_fresh_fit_and_a_new_mesh_is_scanned_in_full()
    {
        Nights nights = Splines(new SplineSettings { Resolution = 6 });
        await nights.RefitAsync(Fit.Sites(3000, Fit.Wavy, 0.05, p => p.Z > 0));
        Fit wider = Spline(await nights.RefitAsync(Fit.Sites(20_000, Fit.Wavy, 0.05)));
        Assert.Equal(("new mesh", 23_000), ((string)wider.Report["refit"], wider["rows_read"]));

        Fit denser = Spline(await nights.RefitAsync(Fit.Sites(500, Fit.Wavy, 0.05)));
        Assert.Equal(("incremental", 500), ((string)denser.Report["refit"], denser["rows_read"]));
        Assert.Equal(denser["smoothing"], (await RequireFreshAsync(nights, denser))["smoothing"]);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Beyond_a_million_rows_the_mesh_is_chosen_from_the_kept_sample_alone()
    {
        Nights nights = Splines(new SplineSettings { Resolution = 6, Smoothing = 1e-4, Tension = 0 });
        await nights.RefitAsync(Fit.Sites(1_060_000, Fit.Smooth, 0.05));
        Fit refit = Spline(await nights.RefitAsync(Fit.Sites(11_000, Fit.Smooth, 0.05), hidesHeld: true));
        Assert.Equal((11_000, 1 << 20), (refit["rows_read"], refit["rows_sampled"]));
        await RequireFreshAsync(nights, refit);
    }

    [Fact]
    public async Task A_batch_that_has_left_leaves_no_trace()
    {
        Nights nights = Splines(Settled);
        await nights.RefitAsync(Fit.Sites(3000, _ => 1e12));
        await nights.RefitAsync(Fit.Sites(5000, Fit.Wavy, 0.05), hidesHeld: true);
        nights.Batches.RemoveAt(0);
        Fit refit = Spline(await nights.RefitAsync(null));
        Assert.Equal(("batches left", 5000), ((string)refit.Report["refit"], refit["rows_read"]));
        await RequireFreshAsync(nights, refit);
    }

    [Fact]
    public async Task A_queued_job_with_a_checkpoint_of_format_1_fits_all_rows()
    {
        Nights nights = Splines(Settled);
        await nights.RefitAsync(Fit.Sites(3000, Fit.Wavy, 0.05));
        nights.ReplaceCheckpoint(new[] { "note", "mesh", "sample", "tiles", "stars" }
            .ToDictionary(name => $"kept:{name}", byte[][] (_) => [[1], [2], [3]]));
        Fit refit = Spline(await nights.RefitAsync(Fit.Sites(500, Fit.Wavy, 0.05)));
        Assert.Equal(("first", 3500), ((string)refit.Report["refit"], refit["rows_read"]));
        await RequireFreshAsync(nights, refit);
    }

    [Fact]
    public void A_thinned_block_gives_the_sample_of_the_whole()
    {
        Gen<int> counts = Gen.OneOf(Gen.Int[1, 3], Gen.Int[2000, 3000]);
        Gen.Select(counts, Gen.Double[0.001, 0.3]).Sample(
            (count, share) =>
            {
                Vec3[] points = [.. Fit.Sites(count, Fit.Wavy).Select(site => site.Point)];
                Vec3[] thinned = [.. SiteSample.Candidates(East(points), North(points), 0.3).Select(row => points[row])];
                Assert.InRange(thinned.Length, 1, 3 + (0.4 * count));
                Assert.Equal(Draw(points, share), Draw(thinned, share));
            },
            seed: "0000000000001", iter: 30, threads: 1);

        static double[] East(Vec3[] points) => [.. points.Select(point => LonLat.Of(point).Longitude)];
        static double[] North(Vec3[] points) => [.. points.Select(point => LonLat.Of(point).Latitude)];
        static Site[] Draw(Vec3[] points, double share) =>
            SiteSample.Draw(East(points), North(points), [.. points.Select(Fit.Wavy)], [], 0, share);
    }

    [Theory]
    [InlineData("coefficients")]
    [InlineData("sites")]
    public async Task An_iteration_that_starts_from_the_last_model_takes_fewer_steps_to_the_same_field(string unknowns)
    {
        ExpansionSettings settings = unknowns == "sites"
            ? new() { Kernel = new GaussianKernel(100), Smoothing = 0.1 }
            : new() { Basis = new SphereBasis(20), Smoothing = 1e-4, Tolerance = 1e-11 };
        var nights = new Nights(data => new ExpansionFitJob(data, settings, new Dictionary<string, GridSpec>()));
        await nights.RefitAsync(Fit.Sites(1500, Fit.Wavy, 0, p => p.Z < 0.8));
        (byte[] model, JsonObject warm) = await nights.RefitAsync(Fit.Sites(3, Fit.Wavy, 0, p => p.Z < 0.7));
        (byte[] fresh, JsonObject cold) = await nights.FreshAsync();

        Assert.Equal((unknowns, "warm start"), ((string)warm["unknowns"], (string)warm["refit"]));
        Assert.InRange((int)warm["iterations"], 1, (int)cold["iterations"] - 1);
        var probes = Bench.Scatter(500, 1);
        Assert.InRange(
            Bench.Distance(await Bench.EvaluateAsync(model, probes), await Bench.EvaluateAsync(fresh, probes)), 0, 4e-6);
    }

    private static Nights Splines(SplineSettings settings) =>
        new(data => new SplineFitJob(data, settings, [], new Dictionary<string, GridSpec>()));

    private static Fit Spline((byte[] Model, JsonObject Report) result) => new(result.Model, result.Report);

    private static async Task<Fit> RequireFreshAsync(Nights nights, Fit refit)
    {
        Fit fresh = Spline(await nights.FreshAsync());
        double[] values = [.. nights.Batches.SelectMany(batch => batch).Select(site => site.Value)];
        double distance = refit.DistanceTo(fresh) / (values.Max() - values.Min());
        TestContext.Current.TestOutputHelper.WriteLine(
            $"{distance:G2} apart; {refit["subdomains_solved"]} of {refit["subdomains"]} solved");
        Assert.InRange(distance, 0, 1e-6);
        Assert.Equal(fresh["rows_used"], refit["rows_used"]);
        Assert.Equal(fresh["residual_rms"], refit["residual_rms"], 1e-6);

        FittedSpline ours = Read(refit);
        FittedSpline theirs = Read(fresh);
        Assert.Equal(1, ours.WeightedSquares / theirs.WeightedSquares, 1e-5);
        Assert.Equal(1, ours.Footprint.Sum(bin => (double)bin.Weight) / values.Length, 1e-5);
        Assert.Equal(1, (double)ours.Footprint.Length / theirs.Footprint.Length, 0.01);
        return fresh;

        static FittedSpline Read(Fit fit) => SplineModel.Read(ModelFile.Read(fit.Model, "model"));
    }
}
