using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A harmonic or kernel fit. The outputs are "model", the bytes of the model file, and the values of each grid.
/// </summary>
internal sealed record ExpansionFitJob(
    ObservationSet Data, ExpansionSettings Settings, IReadOnlyDictionary<string, GridSpec> Grids)
    : JobSpec
{
    /// <summary>The share of its peak to which a kernel is summed.</summary>
    private const double KernelTolerance = 1e-12;

    /// <summary>A fit is refused if this many iterations would take too long.</summary>
    private const int FewestIterations = 50;

    /// <summary>If set, the fit starts from this, and leaves the like for the next.</summary>
    public RefitCheckpoint? Last { get; init; }

    private double Offset => Settings.KeepMean ? 0 : Data.Mean;

    /// <summary>Refuses a fit whose product is too dear.</summary>
    public static void RequireRoom(Cost product, long memoryBytes, HarmonicBasis? basis)
    {
        string subject = basis is null ? "This fit" : $"A fit of degree {string.Join(',', basis.Degrees())}";
        string mend =
            basis is null ? "Take a smoother kernel or fewer rows, or raise `memory`." : "Lower `degree` or raise `memory`.";
        (product with { Seconds = FewestIterations * product.Seconds }).Require(memoryBytes, subject, mend);
    }

    public override double UnitMemory() => Settings is { Kernel: null, Basis: { } basis }
        ? CoefficientFit.CostOf(basis, Data.RowsUsed).Bytes
        : 0;

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        FitProblem problem = await PrepareAsync(context);
        var rule = new StoppingRule(Settings.Tolerance ?? problem.DefaultTolerance, Settings.MaxIterations);
        BlockId? start = await WarmStart.GuessAsync(context, Last, problem);
        SmoothingTrials? trials = Settings.Smoothing is null ? new(context, problem, rule, Data.Maximum - Data.Minimum) : null;
        double smoothing = Settings.Smoothing ?? await trials!.ChooseAsync();

        var scope = new StageScope(context, "Preparing");
        LinearSystem system = await problem.SystemAsync(context, scope, "fit", smoothing, null);
        (BlockId vector, IterationStatus status, var history) =
            await Iteration.SolveAsync(context, "fit", "Solving", system, rule, start ?? trials?.Guess);
        scope.ReleaseAll();
        Expansion field = await problem.FieldAsync(context, "field", vector);
        Misfit misfit = await Misfit.MeasureAsync(context, "misfit", "Finding residuals", field, problem.Batches, null);

        var outcome = new FitOutcome(Data, Settings, problem, field, smoothing, trials, rule, status, misfit);
        outcome.RequireSolved();
        JsonObject report = outcome.Describe();
        await SpacingReport.AddAsync(context, report, Data, Settings, problem.Batches);
        BlockId model =
            await context.RunAsync("model", "Writing the model", new ExpansionModelUnit(field, report.ToJsonString()));
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [model] };
        foreach (string name in Grids.Keys.Order(StringComparer.Ordinal))
        {
            RowBatch[] batches = field.Sliced(GridBatch.Split(Grids[name], field.BatchRows()), Grids[name].Nodes);
            outputs[name] = await SumSteps.EvaluateAsync(context, $"grid-{outputs.Count}", field, batches);
        }

        if (Last is not null)
        {
            WarmStart.Keep(outputs, problem, vector);
            report["refit"] = start is null ? "first" : "warm start";
        }

        report["convergence"] = Convergence.Of(history);
        report["warnings"] = outcome.Warnings(context.Read(model with { Part = 1 }).AsDoubles()[0]);
        return new JobResult(report, outputs);
    }

    private async Task<FitProblem> PrepareAsync(IPlanContext context)
    {
        HarmonicBasis? basis = Settings.Basis;
        long rows = Data.RowsUsed;
        if (Settings.Kernel is not { } kernel)
        {
            if (Settings.Smoothing == 0 && basis!.Count > rows)
            {
                throw new InputException(Invariant($"{rows:N0} rows cannot determine {basis.Count:N0} coefficients. ")
                    + "Lower `degree`, or give `smoothing` auto or `interpolate`.");
            }

            return await InCoefficientsAsync(context, new SeriesPenalty(basis!, null, Settings.PenaltyOrder));
        }

        if (!kernel.IsPositiveDefinite())
        {
            throw new InputException($"The kernel {kernel.Describe()} has negative Fourier coefficients, "
                + "so a fit with it has no minimum. Take another, such as a Gaussian.");
        }

        if (Settings.Centres is { } centres)
        {
            RequireRoom(CentreFit.CostOf((RadialKernel)kernel, Math.Min(centres, rows), rows), Settings.MemoryBytes, null);
            return await CentreFit.PrepareAsync(context, Data, (RadialKernel)kernel, centres, Offset);
        }

        double tolerance = KernelTolerance * kernel.Peak();
        var size = new SumSize(rows, rows, []);
        SumRecipe[] recipes =
            basis is null ? [.. ((RadialKernel)kernel).Recipes(tolerance)] : [SumRecipe.Truncated(basis, kernel, 0, tolerance)];

        // With more rows than the kernel has coefficients, those are the fewer and better conditioned unknowns.
        if (!Settings.Interpolates && Array.Find(recipes, way => way.Pairs is null)?.Series is { } series
            && series.Basis.Count <= 2 * rows && kernel.Unpenalised() is null)
            return await InCoefficientsAsync(context, new SeriesPenalty(series.Basis, kernel, 0));
        if (basis is null)
        {
            BlockId shares =
                await context.RunAsync("survey", "Surveying", new SpacingUnit((RadialKernel)kernel, Data.Blocks, Data.Blocks));
            size = size with { Shares = context.Read(shares).AsDoubles().ToArray() };
        }

        SumRecipe recipe = SumRecipe.Cheapest(recipes, size, Settings.MemoryBytes);
        RequireRoom(SiteFit.CostOf(recipe, size), Settings.MemoryBytes, basis);
        SiteFit problem = await SiteFit.PrepareAsync(context, Data, kernel, recipe, size.Shares, Offset);
        if (kernel.Unpenalised() is not null)
            return new TrendFit(problem, (RadialKernel)kernel);
        return basis is null || !Settings.Interpolates || basis.Count >= rows - problem.Repeats.Merged
            ? problem
            : throw new InputException(
                Invariant($"{basis.Count:N0} coefficients cannot pass through {rows - problem.Repeats.Merged:N0} sites. ")
                + "Raise `degree`, or leave out `interpolate`.");
    }

    private async Task<FitProblem> InCoefficientsAsync(IPlanContext context, SeriesPenalty penalty)
    {
        RequireRoom(CoefficientFit.CostOf(penalty.Basis, Data.RowsUsed), Settings.MemoryBytes, Settings.Basis);
        ObservationSet data =
            Settings.AreaWeights ? await AreaWeightsUnit.RunAsync(context, Data, penalty.Basis, Settings.MemoryBytes) : Data;
        return await CoefficientFit.PrepareAsync(context, data, penalty, Offset, Settings.Tolerance);
    }
}
