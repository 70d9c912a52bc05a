using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static Starfit.Fitting.Tests.Expansions.Bench;

namespace Starfit.Fitting.Tests.Expansions;

public sealed class KernelFitTests
{
    private static readonly Nodes Probes = Scatter(200, 7);

    [Theory]
    [InlineData("poisson", 0.85, 0, "sites")]
    [InlineData("singularity", 0.9, 1e-3, "sites")]
    [InlineData("gaussian", 60, 0, "sites")]
    [InlineData("gaussian", 4, 1e-3, "coefficients")]
    public async Task The_fit_agrees_with_a_dense_solve(string name, double parameter, double smoothing, string unknowns)
    {
        RadialKernel kernel = name == "poisson" ? new PoissonKernel(parameter) : name == "gaussian"
            ? new GaussianKernel(parameter)
            : new SingularityKernel(parameter);
        Rows rows = Sample(Scatter(400, 1), Fit.Wavy).With(ColumnNames.Weight, [.. Numbers(400, 5).Select(u => 1.1 + u)]);
        (byte[] model, JsonObject report) =
            await FitAsync(rows, new() { Kernel = kernel, Smoothing = smoothing, KeepMean = true });

        Matrix<double> Gram(Nodes at) => CreateMatrix.DenseOfRows(LonLat.ToPoints(at[0], at[1]).Select(point =>
            LonLat.ToPoints(rows.Nodes[0], rows.Nodes[1]).Select(centre => kernel.At(centre.DistanceSquared(point)))));
        Matrix<double> system = Gram(rows.Nodes) + CreateMatrix.Diagonal([.. rows.Weights.Select(weight => smoothing / weight)]);
        Assert.InRange(
            Distance(await EvaluateAsync(model, Probes), Gram(Probes) * system.Solve(CreateVector.Dense(rows.Values))), 0, 1e-6);
        Assert.Equal((unknowns, "converged"), ((string)report["unknowns"], (string)report["stop_reason"]));
    }

    [Fact]
    public async Task A_sharp_kernel_interpolates_many_sites_in_few_iterations_and_has_slopes_and_a_mean()
    {
        Rows rows = Sample(Scatter(8000, 1), point => 5 + point.Z);
        (byte[] model, JsonObject report) = await FitAsync(rows, new() { Kernel = new SingularityKernel(0.95), Smoothing = 0 });
        Assert.InRange((int)report["iterations"], 1, 40);
        Assert.InRange(Distance(await EvaluateAsync(model, rows.Nodes), rows.Values), 0, 1e-6);
        Assert.Equal(5, Read(model).Mean(), 1e-3);
        double[] north = await EvaluateAsync(model, Probes, new SphereView(Slopes: true), "north");
        Assert.InRange(Rms(north, Probes[1].Select(latitude => double.CosPi(latitude / 180))), 0, 0.05);
    }

    [Fact]
    public async Task Automatic_smoothing_beats_interpolation_of_noise()
    {
        Rows rows = Sample(Scatter(600, 1), Fit.Smooth, 0.05);
        double[] truth = Sample(Probes, Fit.Smooth).Values;
        async Task<double> ErrorAsync(double? smoothing) =>
            Rms(await EvaluateAsync((await FitAsync(rows, new() { Kernel = new SingularityKernel(0.8), Smoothing = smoothing }))
                .Model, Probes), truth);
        Assert.InRange(await ErrorAsync(null), 0, Math.Min(0.025, await ErrorAsync(0) / 2));
    }

    [Fact]
    public async Task Rows_at_one_site_are_merged_whatever_their_longitudes()
    {
        var rows =
            new Rows(new Nodes([0, 120, -180, 180, 10, 370, 50], [90, 90, 0, 0, 20, 20, -40]), [1, 3, 4, 4, 6, 6, 7], null);
        (byte[] model, JsonObject report) = await FitAsync(rows, new() { Kernel = new PoissonKernel(0.5), Smoothing = 0 });
        Assert.InRange(Distance(await EvaluateAsync(model, rows.Nodes), [2, 2, 4, 4, 6, 6, 7]), 0, 1e-7);
        Assert.Equal((1, 2), ((int)report["rows_merged"]["conflicting"], (int)report["rows_merged"]["repeated"]));
        Assert.Contains("another value", (string)report["warnings"][0]);
    }

    [Fact]
    public async Task A_singular_or_indefinite_system_fails_with_its_cause()
    {
        Rows rows = Sample(Scatter(500, 1), Fit.Smooth, 0.1);
        Task FitWith(Kernel kernel) => FitAsync(rows, new() { Kernel = kernel, Smoothing = 0 });
        Assert.Contains(
            "too wide", (await Assert.ThrowsAsync<ComputationException>(() => FitWith(new GaussianKernel(0.5)))).Message);
        Assert.Contains(
            "negative Fourier", (await Assert.ThrowsAsync<InputException>(() => FitWith(new LocalKernel(0.3, 7)))).Message);
    }
}
