using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Moments;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Tests.Splines;

/// <summary>Rows given many times, each with a share of the weight, are the same problem, but enough to be streamed.</summary>
[Trait("Tier", "Full")]
public class DenseFitTests
{
    private const int Copies = 36;

    private static readonly SplineSettings Settings =
        new() { Mesh = MeshKind.Icosahedron, Refinements = 3, Smoothing = 1e-9, Tension = 0, Global = true };

    [Theory]
    [InlineData(0.1)]
    [InlineData(0)]
    public async Task Streamed_rows_give_the_spline_the_residuals_and_the_footprint_of_dealt_rows(double noise)
    {
        Site[] sites = [.. Fit.Sites(30_000, Fit.Smooth, noise, p => p.Z < 0.97).Select(s => s with { Weight = 2 + s.Point.X })];
        Site[] dense =
            [.. Enumerable.Repeat(sites, Copies).SelectMany(all => all.Select(s => s with { Weight = s.Weight / Copies }))];
        Assert.False(MomentAccumulator.Suits(Settings, 1280, sites.Length));
        Assert.True(MomentAccumulator.Suits(Settings, 1280, dense.Length));

        Fit dealt = await Fit.Of(sites, Settings);
        Fit streamed = await Fit.Of(dense, Settings);

        Assert.InRange(streamed.DistanceTo(dealt), 0, 1e-7);
        Assert.Equal(dealt["integral"], streamed["integral"], 1e-8);
        Assert.Equal(1, streamed["residual_rms"] / dealt["residual_rms"], 0.02);
        FittedSpline few = Read(dealt);
        FittedSpline many = Read(streamed);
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
}
