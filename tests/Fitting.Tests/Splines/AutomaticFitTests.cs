using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

public class AutomaticFitTests
{
    [Theory]
    [InlineData(0.05)]
    [InlineData(1.0)]
    [Trait("Tier", "Full")]
    public async Task The_chosen_smoothing_does_about_as_well_as_the_best_of_many(double noise)
    {
        Site[] sites = Fit.Sites(6000, Fit.Wavy, noise);
        double best = double.MaxValue;
        for (double smoothing = 1e-6; smoothing < 1; smoothing *= 4)
            best = Math.Min(
                best, (await Fit.Of(sites, new() { Smoothing = smoothing, Tension = 0, Resolution = 5 })).RmsError(Fit.Wavy));

        Assert.InRange((await Fit.Of(sites, new())).RmsError(Fit.Wavy), 0, 1.25 * best);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task A_smooth_field_under_noise_is_smoothed_by_bending_and_not_by_tension()
    {
        Site[] sites =
            Fit.Sites(5000, p => p.Z, 0.06, p => p.CellHash(1e-4) / (double)ulong.MaxValue < 0.1 + (p.Z * p.Z));

        Fit fit = await Fit.Of(sites, new SplineSettings());

        Assert.InRange(fit.RmsError(p => p.Z), 0, 0.008);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Errors_that_are_shared_along_a_track_are_not_mistaken_for_signal()
    {
        // Each track has its own bias, of deviation 0.29. Holding out single sites would reward following every one of them.
        var random = new Random(1);
        Site[] sites = [.. Fit.Sites(60, _ => 0).SelectMany(pole =>
        {
            (Vec3 first, Vec3 second) = pole.Point.TangentFrame();
            double bias = random.NextDouble() - 0.5;
            return Enumerable.Range(0, 500)
                .Select(i => (Math.Cos(i * Math.Tau / 500) * first) + (Math.Sin(i * Math.Tau / 500) * second))
                .Select(p => new Site(p, Fit.Smooth(p) + bias, 1));
        })];

        Fit chosen = await Fit.Of(sites, new());
        Fit tight = await Fit.Of(sites, new() { Smoothing = 1e-7, Tension = 0, Resolution = 2 });
        Assert.InRange(chosen.RmsError(Fit.Smooth), 0, 0.6 * tight.RmsError(Fit.Smooth));
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Noise_far_above_the_signal_is_averaged_on_a_coarse_mesh()
    {
        Fit fit = await Fit.Of(Fit.Sites(20_000, Fit.Smooth, noise: 1), new());
        Assert.InRange(fit.RmsError(Fit.Smooth), 0, 0.06);
        Assert.InRange(fit["vertices"], 12, 1000);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Neither_the_order_of_the_rows_nor_an_added_constant_changes_the_fit()
    {
        Site[] sites = Fit.Sites(1500, Fit.Wavy, 0.1);
        Site[] moved = [.. sites.Select(site => site with { Value = site.Value + 3e6 })];
        new Random(1).Shuffle(moved);
        double[] first = (await Fit.Of(sites, new())).Spline.Evaluate(Fit.Probes);
        double[] second = (await Fit.Of(moved, new())).Spline.Evaluate(Fit.Probes);
        Assert.InRange(first.Zip(second, (a, b) => Math.Abs(b - 3e6 - a)).Max(), 0, 1e-7);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task A_region_across_the_date_line_fits_well_inside_and_stays_tame_outside()
    {
        static bool Within(Vec3 p, double radius) => p.AngleTo(LonLat.ToPoint(180, 20)) < radius;
        Fit fit = await Fit.Of(Fit.Sites(1500, Fit.Wavy, 0.01, p => Within(p, 0.25)), new());
        Assert.InRange(fit.MaxError(Fit.Wavy, p => Within(p, 0.23)), 0, 0.03);
        Assert.InRange(fit.MaxError(_ => 0), 0, 6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(500)]
    public async Task A_constant_field_comes_back_from_any_number_of_sites(int count) =>
        Assert.InRange((await Fit.Of(Fit.Sites(count, _ => 273.15), new())).MaxError(_ => 273.15), 0, 1e-9);

    [Fact]
    public async Task One_short_track_gives_a_fit_along_it()
    {
        Site[] sites = [.. Enumerable.Range(0, 200).Select(i => new Site(LonLat.ToPoint(0.02 * i, 0), Math.Sin(i / 20.0), 1))];
        Fit fit = await Fit.Of(sites, new());
        Assert.InRange(fit["residual_rms"], 0, 1e-2);
        Assert.InRange(fit.MaxError(_ => 0), 0, 3);
    }
}
