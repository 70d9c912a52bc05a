using Starfit.Fitting.Inputs;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Tests.Expansions;

/// <summary>The fixtures are what users have stored: never write them again.</summary>
public sealed class ExpansionModelTests
{
    [Theory]
    [InlineData("v1-harmonic", 1e-8)]
    [InlineData("v1-kernel", 1e-13)]
    [InlineData("v1-split-kernel", 1e-2)]
    public async Task A_stored_model_gives_the_field_that_it_was_made_from(string name, double tolerance)
    {
        static double Pair(RadialKernel kernel, Vec3 p) =>
            kernel.At(
                p.DistanceSquared(LonLat.ToPoint(10.5, 20))) - (2 * kernel.At(p.DistanceSquared(LonLat.ToPoint(-170, -79))));
        var nodes = new Nodes([10, -170, 60], [20, -80, 0]);
        Rows expected = Bench.Sample(nodes, p => name switch
        {
            "v1-harmonic" => 5 + p.X + (p.Y * p.Z),
            "v1-kernel" => 5 + Pair(new GaussianKernel(900), p),
            _ => Pair(new PoissonKernel(0.95), p),
        });
        Assert.InRange(Bench.Distance(await Bench.EvaluateAsync(Fixture(name), nodes), expected.Values), 0, tolerance);
    }

    [Fact]
    public async Task Stored_models_of_the_other_domains_give_their_values()
    {
        // The spline passes through the first rotation. The other model fits 2 + sin(lat1)·sin(lat2).
        var rotations = new Nodes([-169.24951494309428, 10], [89.23134594459076, 20], [163.3209017722691, 30]);
        double[] spline = await Bench.EvaluateAsync(Fixture("v1-surface-spline"), rotations);
        double[] pair = await Bench.EvaluateAsync(Fixture("v1-bisphere"), new Nodes([10], [30], [200], [-30]));

        Assert.InRange(Bench.Distance(spline, [3.394986152364159, 0.8299606461625918]), 0, 1e-10);
        Assert.Equal(1.75, pair[0], 1e-4);
    }

    [Fact]
    public async Task The_slope_of_a_kernel_at_a_centre_is_that_of_its_formula()
    {
        // One degree due north of the first centre.
        (double sin, double cos) = double.SinCosPi(1.0 / 180);
        double[] north = await Bench.EvaluateAsync(Fixture("v1-kernel"), new Nodes([10.5], [21]), new(Slopes: true), "north");
        Assert.Equal(1, north[0] / (-1800 * sin * Math.Exp(1800 * (cos - 1))), 1e-6);
    }

    [Fact]
    public void Sections_that_do_not_match_the_layout_are_damage()
    {
        ModelFile file = ModelFile.Read(Fixture("v1-harmonic"), "model");
        byte[] cut = ModelFile.Write(file.Header, file.Sections[0].ToArray(), file.Sections[1][8..].ToArray());
        Assert.Contains("is damaged", Assert.Throws<InputException>(() => Bench.Read(cut)).Message);
    }

    private static byte[] Fixture(string name) =>
        File.ReadAllBytes(Path.Join(AppContext.BaseDirectory, "Expansions", "Fixtures", $"{name}.sfit"));
}
