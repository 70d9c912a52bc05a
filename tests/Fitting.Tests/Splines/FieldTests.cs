using Starfit.Fitting.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Splines;

/// <summary>What a spline tells beside its values: slopes, the integral, standard errors and where its data were.</summary>
public class FieldTests
{
    private static readonly (double Lon, double Lat)[] Spread =
        [.. Polyhedra.Icosahedron(3).Vertices.Select(v => LonLat.Of(v.Skewed()))];

    private static readonly SplineSettings Close = new()
    {
        Smoothing = 1e-10,
        Tension = 0,
        Mesh = MeshKind.Icosahedron,
        Refinements = 3,
        UnitSize = 200,
    };

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public async Task Slopes_match_an_analytic_field_at_the_poles_and_across_the_date_line(int degree)
    {
        Vec3 axis = new(0.7, -0.4, 0.5);
        Fit fit = await Fit.Of(
            Fit.Sites(20_000, p => Math.Exp(p.Dot(axis))),
            degree == 0 ? Close : Close with { Space = new(degree, 1), Refinements = 2 });
        (double Lon, double Lat)[] points =
        [
            (0, 90), (90, 90), (-135, 90), (0, -90), (200, -90), (30, 89.9999),
            (180, 10), (-180, 10), (179.9999, -50), (-179.9999, -50), (360, 0),
        ];

        (Dictionary<string, double[]> fields, _) = await fit.At(points, new FieldRequest(Gradient: true));

        for (int i = 0; i < points.Length; i++)
        {
            double lon = double.DegreesToRadians(points[i].Lon);
            double lat = double.DegreesToRadians(points[i].Lat);
            Vec3 east = new(-Math.Sin(lon), Math.Cos(lon), 0);
            Vec3 north = new(-Math.Sin(lat) * Math.Cos(lon), -Math.Sin(lat) * Math.Sin(lon), Math.Cos(lat));
            double value = Math.Exp(LonLat.ToPoint(points[i].Lon, points[i].Lat).Dot(axis));
            Assert.Equal(value * axis.Dot(east), fields["east"][i], 2e-5);
            Assert.Equal(value * axis.Dot(north), fields["north"][i], 2e-5);
        }
    }

    [Fact]
    public async Task The_integral_matches_an_analytic_field()
    {
        Fit fit = await Fit.Of(Fit.Sites(20_000, p => Math.Exp(p.Z)), Close);

        Assert.Equal(4 * Math.PI * Math.Sinh(1), fit.Spline.Integral(), 1e-7);
    }

    [Theory]
    [InlineData(2e-4, 0.02, true)]
    [InlineData(2e-5, 0.3, true)]
    [InlineData(2e-4, 0.02, false)]
    [Trait("Tier", "Full")]
    public async Task Two_standard_errors_cover_fields_drawn_from_the_prior(double smoothing, double tension, bool told)
    {
        const double Noise = 0.3;
        int covered = 0;
        int count = 0;
        for (int seed = 1; seed <= 2; seed++)
        {
            Func<Vec3, double> field = PriorField(new Penalty(smoothing, tension), Noise, seed);
            Site[] sites = Fit.Sites(6000 + seed, field, Noise, p => p.Z < 0.9);
            SplineSettings given = new() { Smoothing = smoothing, Tension = tension, UnitSize = 400 };
            Fit fit = await Fit.Of(sites, told ? given : new SplineSettings());

            (Dictionary<string, double[]> fields, var report) = await fit.At(Spread, new FieldRequest(Uncertainty: true));

            if (told)
                Assert.InRange((double)report["noise"], 0.9 * Noise, 1.15 * Noise);
            covered += Spread.Index().Count(p =>
                Math.Abs(fields["values"][p.Index] - field(
                    LonLat.ToPoint(p.Item.Lon, p.Item.Lat))) < 2 * fields["standard_error"][p.Index]);
            count += Spread.Length;
        }

        Assert.InRange((double)covered / count, 0.90, 0.98);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public async Task Standard_errors_by_sub_domain_are_near_those_of_one_solve_and_grow_in_a_gap(int degree)
    {
        Site[] sites = Fit.Sites(8000, Fit.Wavy, 0.2, p => p.Z < 0.8);
        SplineSettings settings = Close with { Smoothing = 1e-4, Tension = 0.01, Space = degree == 0 ? null : new(degree, 1) };
        var request = new FieldRequest(Uncertainty: true);

        double[] stars = (await (await Fit.Of(sites, settings with { Rings = 6 })).At(Spread, request)).Fields["standard_error"];
        double[] whole =
            (await (await Fit.Of(sites, settings with { Global = true })).At(Spread, request)).Fields["standard_error"];

        Assert.All(stars.Zip(whole), pair => Assert.InRange(pair.First / pair.Second, 0.99, 1.12));
        double MeanWhere(Func<double, bool> latitude) => whole.Where((_, i) => latitude(Spread[i].Lat)).Average();
        Assert.True(MeanWhere(lat => lat > 75) > 3 * MeanWhere(lat => lat < 40));
    }

    [Fact]
    public async Task An_interpolant_has_no_standard_error()
    {
        Fit fit = await Fit.Of(Fit.Sites(100, Fit.Smooth), new SplineSettings { Interpolate = true });

        var error = await Assert.ThrowsAsync<InputException>(() => fit.At(Spread, new FieldRequest(Uncertainty: true)));

        Assert.Contains("`smoothing` auto", error.Message);
    }

    [Fact]
    public async Task A_mask_blanks_what_is_far_from_every_site()
    {
        Site[] sites = Fit.Sites(3000, Fit.Smooth, 0, p => p.X < 0.3);
        Fit fit = await Fit.Of(sites, Close with { Smoothing = 1e-4 });
        const double Reach = 0.1;

        (Dictionary<string, double[]> fields, _) = await fit.At(Spread, new FieldRequest(Gradient: true, MaskRadians: Reach));

        for (int i = 0; i < Spread.Length; i++)
        {
            Vec3 point = LonLat.ToPoint(Spread[i].Lon, Spread[i].Lat);
            double distance = Math.Acos(sites.Max(site => site.Point.Dot(point)));
            if (Math.Abs(distance - Reach) > 0.005)
                Assert.All(fields.Values, field => Assert.Equal(distance > Reach, double.IsNaN(field[i])));
        }
    }

    [Fact]
    public async Task Interpolating_noise_warns_of_the_overshoot()
    {
        var settings = new SplineSettings { Interpolate = true, Mesh = MeshKind.Data };

        Fit noisy = await Fit.Of(Fit.Sites(3000, _ => 0, 1), settings);
        Fit smooth = await Fit.Of(Fit.Sites(3000, Fit.Smooth), settings);

        Assert.Contains("overshoots", (string)Assert.Single(noisy.Report["warnings"].AsArray()));
        Assert.Empty(smooth.Report["warnings"].AsArray());
    }

    /// <summary>
    /// With k = l(l + 1), a harmonic of degree l has the penalty λ(k − 1)(k − 2) + μk, so its coefficient has the variance σ²
    /// over that. Legendre polynomials about many random axes add up to such a field.
    /// </summary>
    private static Func<Vec3, double> PriorField(Penalty penalty, double noise, int seed)
    {
        const int Axes = 30, Degree = 200;
        var random = new Random(seed);
        double Amplitude(int l, double k) => noise * ((2 * l) + 1) * ((2 * random.Next(2)) - 1)
            / Math.Sqrt(4 * Math.PI * Axes * ((penalty.Smoothing * (k - 1) * (k - 2)) + (penalty.Tension * k)));
        (Vec3 Axis, double[] Series)[] waves = [.. Fit.Sites(Axes + seed, _ => 0).Take(Axes)
            .Select(site => (site.Point, Enumerable.Range(1, Degree).Select(l => Amplitude(l, l * (l + 1.0))).ToArray()))];
        double[] ratio = [.. Enumerable.Range(1, Degree).Select(l => l / (l + 1.0))];
        return point => waves.Sum(wave =>
        {
            double x = wave.Axis.Dot(point);
            double sum = 0;
            double before = 1;
            double now = x;
            for (int i = 0; i < Degree; i++)
            {
                sum += wave.Series[i] * now;
                (before, now) = (now, (x * now) + (ratio[i] * ((x * now) - before)));
            }

            return sum;
        });
    }
}
