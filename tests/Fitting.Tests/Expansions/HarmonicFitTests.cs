using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static Starfit.Fitting.Tests.Expansions.Bench;

namespace Starfit.Fitting.Tests.Expansions;

public sealed class HarmonicFitTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1e-3)]
    public async Task Weighted_least_squares_agrees_with_a_dense_solve(double smoothing)
    {
        var basis = new SphereBasis(9);
        Rows rows = Sample(Scatter(700, 1, south: -50), Fit.Wavy, 0.1)
            .With(ColumnNames.Weight, [.. Numbers(700, 5).Select(u => 1.1 + u)]);
        (byte[] model, JsonObject report) = await FitAsync(rows, new() { Basis = basis, Smoothing = smoothing });

        Matrix<double> y = Design(9, rows.Nodes);
        Matrix<double> weighted = y.Transpose() * CreateMatrix.Diagonal(rows.Weights);
        Matrix<double> normal = (weighted * y) + CreateMatrix.Diagonal([.. basis.Eigenvalues().Select(e => smoothing * e * e)]);
        Vector<double> values = CreateVector.Dense(rows.Values);
        Vector<double> dense = normal.Solve(weighted * values);
        Assert.InRange(Distance(Read(model).Coefficients, dense), 0, 1e-6 * dense.AbsoluteMaximum());
        Assert.Equal("converged", (string)report["stop_reason"]);
        Assert.Equal(Rms(y * dense, values), (double)report["residual_rms"], 1e-7);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public async Task Interpolation_has_the_least_norm(double order)
    {
        var basis = new SphereBasis(24);
        var kernel = LegendreKernel.Sobolev(24, order);
        Rows rows = Sample(Scatter(150, 1), Fit.Wavy);
        (byte[] model, _) = await FitAsync(rows, new() { Basis = basis, Kernel = kernel, Smoothing = 0, KeepMean = true });

        Matrix<double> y = Design(24, rows.Nodes);
        Matrix<double> spread = CreateMatrix.Diagonal(kernel.Spectrum(basis)) * y.Transpose();
        Vector<double> dense = spread * (y * spread).Solve(CreateVector.Dense(rows.Values));
        Assert.InRange(Distance(Read(model).Coefficients, dense), 0, 1e-6 * dense.AbsoluteMaximum());
    }

    [Fact]
    public async Task Automatic_smoothing_gives_back_a_series_and_filters_noise()
    {
        var basis = new SphereBasis(20);
        Nodes nodes = Scatter(3000, 1);
        double[] truth = [.. Numbers((int)basis.Count, 2).Zip(basis.Eigenvalues(), (u, eigenvalue) => u / (1 + eigenvalue))];
        using NodeTransform transform = basis.At(nodes, 1e-13);
        var exact = new Rows(nodes, transform.Forward(truth), null);
        Assert.InRange(Distance(Read((await FitAsync(exact, new() { Basis = basis })).Model).Coefficients, truth), 0, 1e-8);

        Rows noisy = exact.With(ColumnNames.Value, [.. exact.Values.Zip(Numbers(nodes.Count, 3), (value, u) => value + u)]);
        async Task<double> ErrorAsync(double? smoothing) =>
            Rms(Read((await FitAsync(noisy, new() { Basis = basis, Smoothing = smoothing })).Model).Coefficients, truth);
        double[] fixedChoices = await Task.WhenAll(Enumerable.Range(-3, 5).Select(power => ErrorAsync(Math.Pow(10, power))));
        Assert.InRange(await ErrorAsync(null), 0, Math.Min(1.1 * fixedChoices.Min(), 0.6 * await ErrorAsync(0)));
    }

    [Fact]
    public async Task A_wide_gap_costs_few_iterations()
    {
        Rows rows = Sample(Scatter(6000, 1, south: 0), Fit.Wavy, 0.1);
        JsonObject report = (await FitAsync(rows, new() { Basis = new SphereBasis(40), Smoothing = 3e-3 })).Report;
        Assert.Equal("converged", (string)report["stop_reason"]);
        Assert.InRange((int)report["iterations"], 1, 120);
    }

    [Fact]
    public async Task Area_weights_undo_a_cluster()
    {
        Nodes even = Scatter(1000, 1);
        Nodes cluster = Scatter(4000, 2, south: 50);
        Rows rows = Sample(new Nodes([.. even[0], .. cluster[0]], [.. even[1], .. cluster[1]]), point => point.Z);
        async Task<double> MeanAsync(bool byArea) =>
            Read((await FitAsync(rows, new() { Basis = new SphereBasis(0), AreaWeights = byArea })).Model).Mean();
        Assert.Equal(0, await MeanAsync(true), 0.005);
        Assert.Equal(0.7, await MeanAsync(false), 0.05);
    }

    [Fact]
    public async Task Rounds_that_are_shared_out_give_the_same_bits_on_any_threads()
    {
        Rows rows = Sample(Scatter(800_000, 1), Fit.Smooth);
        var settings = new ExpansionSettings { Basis = new SphereBasis(16), Smoothing = 1e-9 };
        (byte[] model, JsonObject report) = await FitAsync(rows, settings);
        Assert.True((int)report["units"] > 4 * (int)report["iterations"]);
        Assert.InRange((double)report["residual_rms"], 0, 1e-8);
        Assert.Equal(model, (await FitAsync(rows, settings, threads: 1)).Model);
    }

    [Fact]
    public async Task A_constant_and_a_single_row_fit()
    {
        foreach (int count in new[] { 1, 3, 400 })
        {
            double[] coefficients = Read(
                (await FitAsync(Sample(Scatter(count, 1), _ => 273), new() { Basis = new SphereBasis(5) })).Model).Coefficients;
            Assert.InRange(Distance(coefficients, [273, .. new double[35]]), 0, 1e-12);
        }
    }

    [Fact]
    public async Task What_cannot_be_solved_is_refused_and_what_is_half_solved_says_so()
    {
        Rows rows = Sample(Scatter(300, 1), Fit.Wavy);
        var plain = new ExpansionSettings { Basis = new SphereBasis(10), Smoothing = 0 };
        Assert.Contains("cannot determine 441", await FailureAsync<InputException>(plain with { Basis = new SphereBasis(20) }));
        Assert.Contains(
            "cannot pass through 300", await FailureAsync<InputException>(plain with { Kernel = LegendreKernel.Sobolev(10, 2) }));
        Assert.Contains("reached its limit after 1 ", await FailureAsync<ComputationException>(plain with { MaxIterations = 1 }));

        JsonObject report = (await FitAsync(rows, plain with { MaxIterations = 25 })).Report;
        Assert.Equal("iteration limit", (string)report["stop_reason"]);
        Assert.Contains("raise `iterations`", (string)report["warnings"][0]);

        async Task<string> FailureAsync<T>(ExpansionSettings settings)
            where T : Exception => (await Assert.ThrowsAsync<T>(() => FitAsync(rows, settings))).Message;
    }

    internal static Matrix<double> Design(int degree, Nodes nodes) =>
        CreateMatrix.DenseOfRowArrays(nodes[0].Zip(nodes[1], (lon, lat) => SphericalHarmonics.At(degree, lon, lat)));
}
