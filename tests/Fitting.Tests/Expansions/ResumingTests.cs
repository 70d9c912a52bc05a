using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Grids;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Tests.Expansions;

public sealed partial class ResumingTests
{
    private const double Smoothing = 1e-4;

    private static readonly SphereBasis Basis = new(6);
    private static readonly Rows Uneven = Bench.Sample(Bench.Scatter(200, 1, south: -30), Fit.Wavy, 0.1);

    [Theory]
    [InlineData("coefficients")]
    [InlineData("sites")]
    [InlineData("centres")]
    [Trait("Tier", "Full")]
    public async Task A_plan_that_starts_again_after_every_stage_gives_the_same_model(string unknowns)
    {
        const int BlockRows = 10;
        Rows rows = Bench.Sample(Bench.Scatter(200, 1), Fit.Wavy, 0.1);
        ExpansionSettings settings = unknowns switch
        {
            "coefficients" => new() { Basis = new SphereBasis(6) },
            "sites" => new() { Kernel = new PoissonKernel(0.8) },
            _ => new() { Kernel = new PoissonKernel(0.8), Smoothing = 0, Centres = 30 },
        };
        var store = new FragileStore();
        var job = new ExpansionFitJob(Bench.Store(store.Add, rows, BlockRows), settings, new Dictionary<string, GridSpec>());

        JobResult result = await FragileStore.ToTheEndAsync(() => job.RunAsync(store));

        Assert.Equal(unknowns, (string)result.Report["unknowns"]);
        Assert.Equal((await Bench.FitAsync(rows, settings, blockRows: BlockRows)).Model, store.Read(result.Outputs["model"][0]));
    }

    [Theory]
    [InlineData(1000, false)]
    [InlineData(4, false)]
    [InlineData(1000, true)]
    public async Task Steps_that_two_units_share_give_the_bits_of_those_that_one_takes(int mostIterations, bool guessed)
    {
        var store = new FragileStore();
        ObservationSet data = Bench.Store(store.Add, Uneven);
        BlockRef<double[]>? guess = guessed ? new(store.Add(Block.Of(Bench.Numbers(49, 1)).Bytes)) : null;
        var rule = new StoppingRule(1e-9, mostIterations);

        Solution alone = await SolveAsync(store, data, "alone", productSeconds: 1e-3, rule, guess);
        Solution shared = await SolveAsync(store, data, "shared", productSeconds: 1, rule, guess);

        Assert.Equal((0, 1), (alone.Vector.Id.Unit, shared.Vector.Id.Unit));
        Assert.Equal(mostIterations == 4 ? StopReason.IterationLimit : StopReason.Converged, shared.Status.Stop);
        Assert.Equal(alone.Status, shared.Status);
        Assert.Equal(store.Read(alone.Vector), store.Read(shared.Vector));
    }

    [Fact]
    public async Task Products_of_more_terms_than_one_unit_adds_give_the_dense_solution_and_are_released()
    {
        var store = new FragileStore();
        ObservationSet data = Bench.Store(store.Add, Uneven, blockRows: 10);
        var rule = new StoppingRule(1e-11, 1000);

        Solution alone = await SolveAsync(store, data, "alone", productSeconds: 1e-3, rule, null);
        Solution shared = await SolveAsync(store, data, "shared", productSeconds: 1, rule, null);

        Matrix<double> y = HarmonicFitTests.Design(Basis.Degree, Uneven.Nodes);
        Matrix<double> penalty = CreateMatrix.Diagonal([.. Basis.Eigenvalues().Select(e => Smoothing * e * e)]);
        Vector<double> dense = ((y.Transpose() * y) + penalty).Solve(y.Transpose() * CreateVector.Dense(Uneven.Values));
        Assert.True(data.Blocks.Count > TreeSum.FanIn);
        Assert.InRange(Bench.Distance(store.ReadArray(shared.Vector), dense), 0, 1e-7);
        Assert.Equal(store.Read(alone.Vector), store.Read(shared.Vector));
        Assert.DoesNotContain(store.Stages, stage => PartialSums().IsMatch(stage));
    }

    [GeneratedRegex("product|partial|(side|weights)-")]
    private static partial Regex PartialSums();

    /// <summary>Harmonic least squares with a batch for each block.</summary>
    private static Task<Solution> SolveAsync(
        FragileStore store, ObservationSet data, string name, double productSeconds, StoppingRule rule,
        BlockRef<double[]>? guess) => FragileStore.ToTheEndAsync(async () =>
        {
            BlockBatch[] batches = BlockBatch.Split(data.Blocks, data.RowsUsed, batchRows: 1);
            var fit = new CoefficientFit(new SeriesPenalty(Basis, null, 2), batches, data.RowsUsed, 0, 1e-11, default);
            var system = (CoefficientSystem)await fit.SystemAsync(store, new StageScope(store, ""), name, Smoothing, null);
            return await Iteration.SolveAsync(store, name, "", system with { Seconds = productSeconds }, rule, guess);
        });
}
