using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>Penalised weighted least squares for the coefficients of a series (CGNR).</summary>
internal sealed class CoefficientFit(
    SeriesPenalty penalty, BlockBatch[] batches, long rows, double offset, double tolerance, TrialSettings trials) : FitProblem
{
    private const int NoFold = -1;

    private readonly Dictionary<int, DataMoments> _momentsByFold = [];

    public override string Unknowns => "coefficients";

    public override double DefaultTolerance => 1e-9;

    public override double ProductSeconds => 2 * batches.Length * penalty.Basis.CostAt(rows / batches.Length, tolerance).Seconds;

    public override TrialSettings Trials => trials;

    public override IReadOnlyList<RowBatch> Batches => batches;

    /// <summary>One product, and the vectors of the iteration.</summary>
    public static Cost CostOf(HarmonicBasis basis, long rows)
    {
        Cost transform = SumRecipe.TransformCost(basis, Series.ModelTolerance, rows);
        return new Cost(2 * transform.Seconds, transform.Bytes + ((120.0 + CoefficientSystem.PreconditionerBytes) * basis.Count));
    }

    public static async Task<FitProblem> PrepareAsync(
        IPlanContext context, ObservationSet data, SeriesPenalty penalty, double offset, double? tolerance)
    {
        PenaltySurvey survey = context.ReadValue(
            await context.ComputeAsync("penalty", "Surveying", new PenaltySurveyUnit(penalty, data.Blocks, data.RowsUsed)));
        var trials = new TrialSettings(
            data.TotalWeight / survey.CoarseFactor, data.TotalWeight / survey.FinestFactor / 10, survey.CellSide);
        BlockBatch[] batches = BlockBatch.Split(data.Blocks, data.RowsUsed, RowBatch.RowsFor(penalty.Basis, null));
        double transformTolerance = Math.Clamp((tolerance ?? 1) / 100, Series.ModelTolerance, 1e-11);
        return new CoefficientFit(penalty, batches, data.RowsUsed, offset, transformTolerance, trials);
    }

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held)
    {
        var product = new NormalProduct(penalty.Basis, tolerance, held);
        int fold = held?.Fold ?? NoFold;
        if (!_momentsByFold.ContainsKey(fold))
            _momentsByFold[fold] = await MomentsAsync(context, name, scope.Title, product);
        return new CoefficientSystem(product, batches, _momentsByFold[fold], penalty, smoothing, ProductSeconds);
    }

    public override async Task<Expansion> FieldAsync(
        IPlanContext context, string name, BlockRef<double[]> solution, HoldOut? held)
    {
        BlockRef<double[]> coefficients =
            await context.ComputeAsync(name, "Restoring the mean", new CoefficientsUnit([solution], penalty.Basis, null, offset));
        return new Expansion(new Series(penalty.Basis, coefficients), null);
    }

    private async Task<DataMoments> MomentsAsync(IPlanContext context, string name, string title, NormalProduct product)
    {
        UnitRef[] partials = await context.RunUnitsAsync(
            $"{name}-partial", title, batches.Select((batch, i) => new DataMomentsUnit(product, batch, offset, i)));
        Task<BlockRef<double[]>> SumAsync(string stage, Part<double[]> part) =>
            TreeSum.SumAsync(context, stage, title, [.. partials.Select(unit => unit.Get(part))], VectorSumUnit.Of);

        BlockRef<double[]> ofValues = await SumAsync($"{name}-right-side", DataMomentsUnit.OfValues);
        BlockRef<double[]> ofWeights = await SumAsync($"{name}-weights", DataMomentsUnit.OfWeights);
        context.Release($"{name}-partial");
        return new DataMoments(ofValues, ofWeights);
    }
}
