using Starfit.Numerics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

/// <summary><see cref="SphericalSpline"/> runs on threads what a job runs as units. The two must give the same field.</summary>
public sealed class SphericalSplineAgreementTests
{
    private static readonly Dictionary<string, Case> Cases = new()
    {
        ["automatic smoothing"] = new(1200, new(), SeveralSubdomains: false),
        ["weights"] = new(1500, new() { Resolution = 10 }, SeveralSubdomains: false, Weighted: true),
        ["interpolation"] = new(500, new() { Interpolate = true, Tension = 2 }, SeveralSubdomains: false),
        ["interpolation on sub-domains"] = new(3200, new() { Interpolate = true, Tension = 0 }, SeveralSubdomains: true),
        ["weights on sub-domains"] =
            new(30_000, new() { Smoothing = 1e-6, Tension = 0, Resolution = 2.5 }, SeveralSubdomains: true, Weighted: true),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Tier", "Full")]
    public async Task The_library_gives_the_choices_and_the_field_of_the_job(string name)
    {
        (int rows, SplineFitOptions options, bool severalSubdomains, bool weighted) = Cases[name];
        Site[] sites = Fit.Sites(rows, Fit.Wavy, options.Interpolate ? 0 : 0.05, p => p.Z < 0.9);
        if (weighted)
            sites = [.. sites.Select((site, row) => site with { Weight = 1 + (row % 5) })];

        Fit job = await Fit.Of(sites, new SplineSettings
        {
            Interpolate = options.Interpolate,
            Smoothing = options.Smoothing,
            Tension = options.Tension,
            Resolution = options.Resolution,
        });
        Vec3[] points = [.. sites.Select(site => site.Point)];
        var library = SphericalSpline.Fit(
            East(points), North(points), [.. sites.Select(site => site.Value)], options,
            weighted ? sites.Select(site => site.Weight).ToArray() : []);

        Assert.Equal(severalSubdomains, job["subdomains"] > 1);
        Assert.Equal(options.Interpolate ? 0 : job["smoothing"], library.Smoothing, 1e-9 * library.Smoothing);
        Assert.Equal(job["tension"], library.Tension, 1e-9 * library.Tension);
        Assert.Equal((double?)job.Report["held_out_rms"] ?? -1, library.HeldOutRms ?? -1, 1e-9);
        Assert.Equal(job.Report["warnings"].AsArray().Count, library.Warnings.Count);
        Assert.Equal(job["integral"] / (4 * Math.PI), library.Mean(), 1e-9);
        double[] values = library.Evaluate(East(Fit.Probes), North(Fit.Probes));
        Assert.InRange(values.Zip(job.Spline.Evaluate(Fit.Probes), (a, b) => Math.Abs(a - b)).Max(), 0, 1e-8);
    }

    private static double[] East(Vec3[] points) => [.. points.Select(point => LonLat.Of(point).Longitude)];

    private static double[] North(Vec3[] points) => [.. points.Select(point => LonLat.Of(point).Latitude)];

    private sealed record Case(int Rows, SplineFitOptions Options, bool SeveralSubdomains, bool Weighted = false);
}
