using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Textures;
using Starfit.Fitting.Tests.Expansions;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Tests.Texture;

public sealed class TextureJobTests(ITestOutputHelper output)
{
    private static readonly Reflection[][] CubicFigures = [[new(1, 1, 1)], [new(2, 0, 0)], [new(2, 2, 0)], [new(3, 1, 1)]];

    [Fact]
    [Trait("Tier", "Full")]
    public async Task A_cubic_texture_comes_back_from_four_noisy_figures_that_stop_at_80_degrees()
    {
        var truth =
            new Mixture(new("m-3m"), (0.5, 12, Rotation.FromBunge(30, 40, 50)), (0.3, 15, Rotation.FromBunge(100, 70, 10)));

        (OrientationDensity density, JsonObject report) = await InvertAsync(truth, CubicFigures, 0.05);

        Assert.InRange(Misplaced(truth, density), 0, 0.03);
        Assert.Equal(2, report["peaks"].AsArray().Count);
        Assert.InRange(truth.DegreesFromPeak(0, report["peaks"][0]), 0, 1);
        Assert.All(report["figures"].AsArray(), figure => Assert.InRange((double)figure["misfit"], 0.03, 0.05));
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Santa_Fe_comes_back_without_ghosts()
    {
        var truth = new Mixture(new("m-3m", "mmm"), (0.27, 10, Rotation.FromBunge(63.435, 48.190, 63.435)));

        (OrientationDensity density, JsonObject report) = await InvertAsync(truth, CubicFigures, 0.05);

        Assert.InRange(Misplaced(truth, density), 0, 0.02);
        Assert.InRange(truth.DegreesFromPeak(0, Assert.Single(report["peaks"].AsArray())), 0, 1);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task Superposed_figures_of_a_trigonal_crystal_invert()
    {
        var symmetry =
            new TextureSymmetry("-3m", Cell: new UnitCell(4.916, 4.916, 5.4054, Gamma: 120), Frame: CrystalFrame.XAlongAStar);
        var truth = new Mixture(symmetry, (0.7, 22, Rotation.FromBunge(40, 60, 20)));

        (OrientationDensity density, _) = await InvertAsync(
            truth, [[new(1, 0, 0)], [new(1, 1, 0)], [new(1, 0, 1, 1.23), new(0, 1, 1, 0.52)], [new(1, 0, 2)], [new(1, 1, 2)]],
            0.02);

        Assert.InRange(Misplaced(truth, density), 0, 0.03);
    }

    [Fact]
    public async Task Negative_intensities_are_noise_and_leave_the_density_non_negative()
    {
        var truth = new Mixture(new("m-3m"), (1, 15, Rotation.FromBunge(30, 40, 50)));

        (OrientationDensity density, _) = await InvertAsync(truth, CubicFigures[..3], 0, background: 0.2);

        Assert.InRange(Misplaced(truth, density), 0, 0.03);
        using NodeTransform series = new RotationBasis(density.Degree).At(Rotation.ToNodes(Haar(3000, 2)), 1e-9);
        Assert.InRange(series.Forward(density.Coefficients).Min(), -1e-4, 0.05);
    }

    [Fact]
    [Trait("Tier", "Full")]
    public async Task A_density_comes_back_from_orientations_drawn_from_it_with_a_fitting_half_width()
    {
        var truth = new Mixture(new("6/mmm", "112/m"), (0.8, 20, Rotation.FromBunge(40, 60, 20)));
        Rotation[] even = Haar(20_000, 3);
        double[] values = Array.ConvertAll(even, truth.At);
        double[] draws = Bench.Numbers(even.Length, 4);
        double most = values.Max();
        Nodes drawn = Rotation.ToNodes([.. even.Where((_, i) => (1 + draws[i]) / 2 < values[i] / most)]);

        (OrientationDensity density, JsonObject report) = await RunAsync(session =>
            new DensityEstimateJob(truth.Symmetry, Bench.Blocks(session.AddInput, new Rows(drawn)), null, ""));

        Assert.InRange((double)report["halfwidth"], 5.5, 11);
        Assert.InRange(Misplaced(truth, density), 0, 0.12);
        Assert.Single(density.At(Rotation.ToNodes([.. truth.Symmetry.Equivalents(even[0])])).Select(
            value => Math.Round(value, 5)).Distinct());
    }

    [Fact]
    public async Task More_blocks_than_one_unit_adds_give_the_density_of_one_block()
    {
        var rows = new Rows(Bench.Rotations(10 * (TreeSum.FanIn + 1), 1));
        async Task<double[]> EstimateAsync(int blockRows)
        {
            (OrientationDensity density, _) = await RunAsync(session =>
                new DensityEstimateJob(new("mmm"), Bench.Blocks(session.AddInput, rows, blockRows), Halfwidth: 25, ""));
            return density.Coefficients;
        }

        Assert.InRange(Bench.Distance(await EstimateAsync(10), await EstimateAsync(rows.Count)), 0, 1e-7);
    }

    private static Rotation[] Haar(int count, int seed) => Rotation.FromNodes(Bench.Rotations(count, seed));

    /// <summary>
    /// Steps of 5 degrees up to 80, each figure in a unit of its own, with noise in proportion to the density or a background.
    /// </summary>
    private static Task<(OrientationDensity, JsonObject)> InvertAsync(
        Mixture truth, Reflection[][] planes, double noise, double background = 0)
    {
        double[] polar = [.. Enumerable.Range(0, 17 * 72).Select(i => 5.0 * (i / 72))];
        double[] azimuth = [.. polar.Select((_, i) => 5.0 * (i % 72))];
        PoleFigure[] figures = [.. planes.Select((figure, index) => new PoleFigure(figure, polar, azimuth, [.. truth
            .Poles(figure, LonLat.ToPoints(azimuth, [.. polar.Select(angle => 90 - angle)]))
            .Zip(Bench.Numbers(polar.Length, index),
                (value, u) => (30 + (70 * index)) * (value + (((noise * value) + background) * Math.Sqrt(3) * u)))]))];
        return RunAsync(session =>
            new InversionJob(truth.Symmetry, FigureBlocks.Store(figures, session.AddInput),
                InversionSearch.Halfwidths(figures[0].Spacing()), ""));
    }

    private static async Task<(OrientationDensity, JsonObject)> RunAsync(Func<IJobSession, JobSpec> job)
    {
        await using var session = new LocalJobSession(2, 2L << 30);
        JobResult result = await Bench.RunAsync(session, job(session));
        return (TextureModel.Read(ModelFile.Read(session.Read(result.Outputs["model"][0]), "model")), result.Report);
    }

    /// <summary>Half the mean absolute difference.</summary>
    private double Misplaced(Mixture truth, OrientationDensity density)
    {
        Rotation[] probes = Haar(8000, 1);
        double[] values = density.At(Rotation.ToNodes(probes));
        double misplaced = probes.Zip(values, (probe, value) => Math.Abs(value - truth.At(probe))).Average() / 2;
        output.WriteLine(FormattableString.Invariant($"Misplaced volume: {misplaced:P2}"));
        Assert.Equal(1, density.Coefficients[0]);
        return misplaced;
    }

    /// <summary>Kernels about some orientations, and the rest spread evenly. It uses only closed forms.</summary>
    private sealed class Mixture(TextureSymmetry symmetry, params (double Volume, double Halfwidth, Rotation Centre)[] parts)
    {
        private readonly double _uniform = 1 - parts.Sum(part => part.Volume);
        private readonly (double Volume, double Kappa, double Peak, Rotation Centre)[] _kernels = [.. parts.SelectMany(part =>
        {
            Rotation[] centres = [.. symmetry.Equivalents(part.Centre)];
            double kappa = Math.Log(0.5) / (2 * Math.Log(double.CosPi(part.Halfwidth / 360)));
            double peak =
                MathNet.Numerics.SpecialFunctions.Beta(1.5, 0.5) / MathNet.Numerics.SpecialFunctions.Beta(1.5, kappa + 0.5);
            return centres.Select(centre => (part.Volume / centres.Length, kappa, peak, centre));
        })];

        public TextureSymmetry Symmetry => symmetry;

        public double At(Rotation rotation) =>
            _uniform + _kernels.Sum(
                each => each.Volume * each.Peak * Math.Pow(Math.Abs(each.Centre.Dot(rotation)), 2 * each.Kappa));

        public IEnumerable<double> Poles(Reflection[] figure, Vec3[] directions) =>
            directions.Select(direction => _uniform + figure.Sum(plane =>
        {
            Vec3 normal = (symmetry.Cell ?? new UnitCell(1, 1, 1)).Normal(plane.H, plane.K, plane.L, symmetry.Frame);
            return plane.Share / figure.Sum(each => each.Share) * _kernels.Sum(each =>
            {
                double cos = Math.Clamp(each.Centre.Apply(normal).Dot(direction), -1, 1);
                return each.Volume * (1 + each.Kappa) * (Math.Pow((1 + cos) / 2, each.Kappa) + Math.Pow(
                    (1 - cos) / 2, each.Kappa)) / 2;
            });
        }));

        public double DegreesFromPeak(int part, JsonNode peak) => double.RadiansToDegrees(symmetry.Equivalents(parts[part].Centre)
            .Min(Rotation.FromBunge((double)peak["phi1"], (double)peak["Phi"], (double)peak["phi2"]).AngleTo));
    }
}
