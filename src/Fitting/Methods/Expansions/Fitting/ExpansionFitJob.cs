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
    : JobSpec, IDescribesInputs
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
        string remedy =
            basis is null ? "Take a smoother kernel or fewer rows, or raise `memory`." : "Lower `degree` or raise `memory`.";
        (product with { Seconds = FewestIterations * product.Seconds }).Require(memoryBytes, subject, remedy);
    }

    public override double UnitMemory() => Settings is { Kernel: null, Basis: { } basis }
        ? CoefficientFit.CostOf(basis, Data.RowsUsed).Bytes
        : 0;

    public InputSummary? DescribeInputs() => Data.Summary();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        FitProblem problem = await PrepareAsync(context);
        var rule = new StoppingRule(Settings.Tolerance ?? problem.DefaultTolerance, Settings.MaxIterations);
        BlockRef<double[]>? start = await WarmStart.GuessAsync(context, Last, problem);
        SmoothingTrials? trials = Settings.Smoothing is null ? new(context, problem, rule, Data.Maximum - Data.Minimum) : null;
        double smoothing = Settings.Smoothing ?? await trials!.ChooseAsync();

        var scope = new StageScope(context, "Preparing");
        LinearSystem system = await problem.SystemAsync(context, scope, "fit", smoothing, null);
        Solution solution = await Iteration.SolveAsync(context, "fit", "Solving", system, rule, start ?? trials?.Guess);
        scope.ReleaseAll();
        Expansion field = await problem.FieldAsync(context, "field", solution.Vector, null);
        Misfit misfit = await Misfit.MeasureAsync(context, "misfit", "Finding residuals", field, problem.Batches, null);

        var outcome = new FitOutcome(Data, Settings, problem, field, smoothing, trials, rule, solution.Status, misfit);
        outcome.RequireSolved();
        JsonObject report = outcome.Describe();
        await SpacingReport.AddAsync(context, report, Data, Settings, problem.Batches);
        UnitRef writing =
            await context.RunUnitAsync("model", "Writing the model", new ExpansionModelUnit(field, report.ToJsonString()));
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [writing.Get(ExpansionModelUnit.Model)] };
        foreach (string name in Grids.Keys.Order(StringComparer.Ordinal))
        {
            RowBatch[] batches = field.Sliced(GridBatch.Split(Grids[name], field.BatchRows()), Grids[name].Nodes);
            outputs[name] = (await SumSteps.EvaluateAsync(context, $"grid-{outputs.Count}", field, batches)).Ids();
        }

        if (Last is not null)
        {
            WarmStart.Keep(outputs, problem, solution.Vector);
            report["refit"] = start is null ? "first" : "warm start";
        }

        report["convergence"] = Convergence.Of(solution.History);
        report["warnings"] = outcome.Warnings(context.ReadValue(writing.Get(ExpansionModelUnit.Spread)));
        return new JobResult(report, outputs);
    }

    /// <summary>Chooses the unknowns, and runs what their problem needs first.</summary>
    private Task<FitProblem> PrepareAsync(IPlanContext context) => Settings switch
    {
        { Kernel: null } => PrepareHarmonicAsync(context, Settings.Basis!),
        { Kernel: { } kernel } when !kernel.IsPositiveDefinite() => throw new InputException(
            $"The kernel {kernel.Describe()} has negative Fourier coefficients, "
            + "so a fit with it has no minimum. Take another, such as a Gaussian."),
        { Centres: { } centres } => InCentresAsync(context, (RadialKernel)Settings.Kernel, centres),
        _ => PrepareKernelAsync(context, Settings.Kernel),
    };

    private Task<FitProblem> PrepareHarmonicAsync(IPlanContext context, HarmonicBasis basis)
    {
        if (Settings.Smoothing == 0 && basis.Count > Data.RowsUsed)
        {
            throw new InputException(Invariant($"{Data.RowsUsed:N0} rows cannot determine {basis.Count:N0} coefficients. ")
                + "Lower `degree`, or give `smoothing` auto or `interpolate`.");
        }

        return InCoefficientsAsync(context, new SeriesPenalty(basis, null, Settings.PenaltyOrder));
    }

    private Task<FitProblem> PrepareKernelAsync(IPlanContext context, Kernel kernel)
    {
        double tolerance = KernelTolerance * kernel.Peak();
        SumRecipe[] recipes = Settings.Basis is { } basis
            ? [SumRecipe.Truncated(basis, kernel, 0, tolerance)]
            : [.. ((RadialKernel)kernel).Recipes(tolerance)];

        // With more rows than the kernel has coefficients, those are the fewer and better conditioned unknowns.
        HarmonicBasis? whole = Array.Find(recipes, recipe => recipe.Pairs is null)?.Series?.Basis;
        return whole is not null && whole.Count <= 2 * Data.RowsUsed && !Settings.Interpolates && kernel.Unpenalised() is null
            ? InCoefficientsAsync(context, new SeriesPenalty(whole, kernel, 0))
            : InSitesAsync(context, kernel, recipes);
    }

    private async Task<FitProblem> InCoefficientsAsync(IPlanContext context, SeriesPenalty penalty)
    {
        RequireRoom(CoefficientFit.CostOf(penalty.Basis, Data.RowsUsed), Settings.MemoryBytes, Settings.Basis);
        ObservationSet data =
            Settings.AreaWeights ? await AreaWeightsUnit.RunAsync(context, Data, penalty.Basis, Settings.MemoryBytes) : Data;
        return await CoefficientFit.PrepareAsync(context, data, penalty, Offset, Settings.Tolerance);
    }

    private Task<FitProblem> InCentresAsync(IPlanContext context, RadialKernel kernel, int centres)
    {
        RequireRoom(CentreFit.CostOf(kernel, Math.Min(centres, Data.RowsUsed), Data.RowsUsed), Settings.MemoryBytes, null);
        return CentreFit.PrepareAsync(context, Data, kernel, centres, Offset);
    }

    private async Task<FitProblem> InSitesAsync(IPlanContext context, Kernel kernel, SumRecipe[] recipes)
    {
        HarmonicBasis? basis = Settings.Basis;
        double[] shares =
            basis is null ? await SpacingUnit.MeasureAsync(context, (RadialKernel)kernel, Data.Blocks, Data.Blocks) : [];
        var size = new SumSize(Data.RowsUsed, Data.RowsUsed, shares);
        SumRecipe recipe = SumRecipe.Cheapest(recipes, size, Settings.MemoryBytes);
        RequireRoom(SiteFit.CostOf(recipe, size), Settings.MemoryBytes, basis);

        SiteFit problem = await SiteFit.PrepareAsync(context, Data, kernel, recipe, shares, Offset);
        if (kernel.Unpenalised() is { } polynomials)
            return new TrendFit(problem, (RadialKernel)kernel, polynomials);
        long sites = Data.RowsUsed - problem.Repeats.Merged;
        if (basis is not null && Settings.Interpolates && basis.Count < sites)
        {
            throw new InputException(Invariant($"{basis.Count:N0} coefficients cannot pass through {sites:N0} sites. ")
                + "Raise `degree`, or leave out `interpolate`.");
        }

        return problem;
    }
}
