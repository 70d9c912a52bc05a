using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Tests.Splines;

/// <summary>Rows given many times, each with a share of the weight, are the same problem, but enough for a sweep.</summary>
public class DenseFitTests
{
    private const int Copies = 36;

    private static readonly SplineSettings Settings =
        new() { Mesh = MeshKind.Icosahedron, Refinements = 3, Smoothing = 1e-9, Tension = 0, Global = true };

    [Theory]
    [InlineData(0.1)]
    [InlineData(0)]
    public async Task A_sweep_gives_the_spline_the_residuals_and_the_footprint_of_located_rows(double noise)
    {
        Site[] sites = [.. Fit.Sites(30_000, Fit.Smooth, noise, p => p.Z < 0.97).Select(s => s with { Weight = 2 + s.Point.X })];
        Site[] dense =
            [.. Enumerable.Repeat(sites, Copies).SelectMany(all => all.Select(s => s with { Weight = s.Weight / Copies }))];
        Assert.Null(SweepOf(sites));
        Assert.NotNull(SweepOf(dense));

        Fit located = await Fit.Of(sites, Settings), swept = await Fit.Of(dense, Settings);

        Assert.InRange(swept.DistanceTo(located), 0, 1e-7);
        Assert.Equal(located["integral"], swept["integral"], 1e-8);
        Assert.Equal(1, swept["residual_rms"] / located["residual_rms"], 0.02);
        FittedSpline few = Read(located);
        FittedSpline many = Read(swept);
        Assert.Equal(1, many.WeightedSquares / few.WeightedSquares, noise > 0 ? 1e-9 : 0.02);
        Assert.Equal(few.Footprint.Length, many.Footprint.Length);
        var pairs = Sorted(few).Zip(Sorted(many)).ToArray();
        Assert.InRange(pairs.Max(pair => Math.Abs((pair.Second.SiteBin.Weight / pair.First.SiteBin.Weight) - Copies)), 0, 1e-3);
        Assert.InRange(pairs.Max(pair => pair.First.Place.AngleTo(pair.Second.Place)), 0, 1e-5);
    }

    private static IEnumerable<(SiteBin SiteBin, Vec3 Place)> Sorted(FittedSpline fit)
    {
        int parts = Footprint.Parts(1280, 5);
        return fit.Footprint.Zip(Footprint.Places(fit.Spline.Mesh, fit.Footprint)).OrderBy(
            each => (each.First.Triangle, Footprint.BinOf(each.First.Flat().Y, each.First.Flat().Z, parts)));
    }

    private static FittedSpline Read(Fit fit) => SplineModel.Read(ModelFile.Read(fit.Model, "model"));

    private static Sweep SweepOf(Site[] sites)
    {
        var data = Fit.Describe(sites, [default]);
        return Sweep.For(Settings, Tiling.For(1280, data), data);
    }
}
