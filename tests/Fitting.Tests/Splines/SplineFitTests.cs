using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

public class SplineFitTests
{
    private static readonly SplineSettings Plain =
        new() { Mesh = MeshKind.Octahedron, Refinements = 1, Smoothing = 0, Tension = 0 };

    [Fact]
    public async Task Least_squares_converges_at_sixth_order_under_refinement()
    {
        Site[] sites = Fit.Sites(60_000, Fit.Smooth);
        double[] errors = new double[3];
        for (int i = 0; i < errors.Length; i++)
            errors[i] =
                (await Fit.Of(sites, Plain with { Refinements = 2 + i, UnitSize = 300, Tolerance = 1e-11 })).RmsError(Fit.Smooth);

        Assert.InRange(Math.Log2(errors[0] / errors[1]), 5, 7.5);
        Assert.InRange(Math.Log2(errors[1] / errors[2]), 5.5, 7);
    }

    [Fact]
    public async Task Interpolation_passes_through_the_data_and_converges_under_refinement()
    {
        double last = 0.1;
        foreach (int refinements in new[] { 2, 3, 4 })
        {
            Site[] sites = [.. Polyhedra.Icosahedron(refinements).Vertices.Select(v => new Site(v, Fit.Smooth(v), 1))];
            Fit fit = await Fit.Of(
                sites, new() { Interpolate = true, Mesh = MeshKind.Icosahedron, Refinements = refinements, UnitSize = 500 });
            Assert.InRange(fit["residual_rms"], 0, 1e-13);
            Assert.InRange(fit.MaxError(Fit.Smooth), 0, last / 6);
            last = fit.MaxError(Fit.Smooth);
        }
    }

    [Fact]
    public async Task Least_squares_reproduces_odd_polynomials_up_to_degree_five()
    {
        static double Field(Vec3 p) => p.X - (2 * p.Y * p.Y * p.Z) + (3 * Math.Pow(p.X, 3) * p.Y * p.Z);
        Assert.InRange((await Fit.Of(Fit.Sites(2000, Field), Plain with { KeepMean = true })).MaxError(Field), 0, 1e-11);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(0.5, 10)]
    public async Task A_penalty_damps_a_harmonic_by_the_factor_that_theory_gives(double smoothing, double tension)
    {
        // For degree k, with L = k(k + 1), ∫|∇s|² = L ∫s² and E = (L − 1)(L − 2) ∫s². Here k = 3.
        static double Harmonic(Vec3 p) => p.X * p.Y * p.Z;
        const int Count = 20_000;
        Site[] sites = [.. Enumerable.Range(0, Count)
            .Select(i => LonLat.ToPoint(
                i * 180 * (3 - Math.Sqrt(5)) % 360, double.RadiansToDegrees(Math.Asin(1 - (((2 * i) + 1.0) / Count)))))
            .Select(p => new Site(p, Harmonic(p), 0.25))];
        double density = 0.25 * Count / (4 * Math.PI);
        double kept = density / (density + (110 * smoothing) + (12 * tension));

        Fit fit = await Fit.Of(sites, Plain with { Refinements = 2, Smoothing = smoothing, Tension = tension });
        Assert.InRange(fit.MaxError(p => kept * Harmonic(p)), 0, 1e-5);
    }

    [Fact]
    public async Task A_weight_of_three_counts_as_three_rows()
    {
        Site[] sites = Fit.Sites(600, Fit.Wavy);
        SplineSettings settings = Plain with { Smoothing = 1e-3 };
        Fit weighted = await Fit.Of([.. sites[..200].Select(site => site with { Weight = 3 }), .. sites[200..]], settings);
        Assert.InRange(weighted.DistanceTo(await Fit.Of([.. sites, .. sites[..200], .. sites[..200]], settings)), 0, 1e-10);
        Assert.True(weighted.DistanceTo(await Fit.Of(sites, settings)) > 1e-2);
    }

    [Fact]
    public async Task The_report_gives_the_residual_that_evaluation_finds()
    {
        Site[] sites = Fit.Sites(9000, Fit.Wavy, 0.2);
        Fit fit = await Fit.Of(sites, Plain with { Refinements = 3 });
        double[] fitted = fit.Spline.Evaluate([.. sites.Select(site => site.Point)]);
        Assert.Equal(
            Math.Sqrt(sites.Zip(fitted, (site, value) => Math.Pow(site.Value - value, 2)).Average()), fit["residual_rms"], 1e-10);
    }

    [Fact]
    public async Task Interpolation_averages_a_repeated_site_and_warns()
    {
        Site[] sites = Fit.Sites(50, Fit.Smooth);
        Fit fit = await Fit.Of([.. sites, sites[0], sites[1] with { Value = sites[1].Value + 1 }], new() { Interpolate = true });
        Assert.Equal(2, fit.Report["rows_merged"].AsObject().Sum(reason => (long)reason.Value));
        Assert.Equal(sites[1].Value + 0.5, fit.Spline.Evaluate([sites[1].Point])[0], 1e-12);
        Assert.Contains(
            fit.Report["warnings"].AsArray(), warning => warning.ToString().Contains("another value", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Problems_with_no_unique_solution_are_refused_with_the_cause()
    {
        async Task Refused(string cause, Site[] sites, SplineSettings settings) =>
            Assert.Contains(cause, (await Assert.ThrowsAsync<InputException>(() => Fit.Of(sites, settings))).Message,
                StringComparison.Ordinal);

        Site[] equator = [.. Enumerable.Range(0, 50).Select(i => new Site(LonLat.ToPoint(7 * i, 0), i, 1))];
        await Refused("great circle", equator, new() { Interpolate = true });
        await Refused("great circle", equator, new() { Smoothing = 1, Tension = 0 });
        await Refused("Too few sites near lon", Fit.Sites(5000, Fit.Smooth, covered: p => p.Z > 0), Plain);
        await Refused("to be a vertex", Fit.Sites(50, Fit.Smooth), new() { Interpolate = true, Mesh = MeshKind.Octahedron });
    }
}
