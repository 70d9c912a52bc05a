using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Fitting.Methods.Splines.Fitting;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>
/// The robust weights of all rows, the number of fits that it took to reach them, and whether they had stopped changing.
/// </summary>
internal sealed record ScreeningOutcome(IReadOnlyList<ScreenedBlock> Blocks, int Passes, bool Settled);

/// <summary>
/// The passes of a robust fit before its last: each fits the rows that are trusted, and tests all rows against that fit.
/// </summary>
/// <param name="context">The plan's context.</param>
/// <param name="data">All the rows.</param>
/// <param name="fitOf">Gives the job that fits some of them.</param>
internal sealed class Screening(IPlanContext context, ObservationSet data, Func<ObservationSet, JobSpec> fitOf)
{
    private const string Testing = "Testing for outliers";
    private const int MaxPasses = 12;

    // The scales come from about this many rows, and at most so many and such a share of the rows are controls.
    private const double SampleRows = 1 << 18;
    private const double MaxControls = 1000;
    private const double MaxControlShare = 0.1;

    // Among fewer rows, the controls would be missed in the fit and too few to tell anything.
    private const int MinRowsForControls = 100;

    // Residuals under these shares of the values' range and of their size say nothing about a row.
    private const double RoundingOfRange = 1e-7;
    private const double RoundingOfSize = 1e-13;

    // The passes end when so few rows change sides, and the rows newly flagged make up so little of the misfit. Empirical.
    private const double SettledChanges = 0.002;
    private const double SettledMisfit = 0.2;

    private readonly long _rows = data.RowsUsed;

    public async Task<ScreeningOutcome> RunAsync()
    {
        double controlShare = _rows < MinRowsForControls ? 0 : Math.Min(MaxControlShare, MaxControls / _rows);
        ScreenedBlock[] blocks = [.. data.Blocks.Select(block => new ScreenedBlock(block, null, controlShare))];
        for (int pass = 1; ; pass++)
        {
            UnitRef[] tests = await TestAsync(pass, blocks);
            BlockRef<OutlierTally>[] tallies = Array.ConvertAll(tests, test => test.Get(OutlierTestUnit.Tally));
            OutlierTally tally = context.ReadValue(
                await TreeSum.SumAsync(context, $"tally-{pass}", Testing, tallies, terms => new TallySumUnit(terms)));
            if (blocks[0].RobustWeights is { } earlier)
                context.Release(earlier.Id.Stage);
            blocks = [.. blocks.Zip(tests, (block, test) => block with { RobustWeights = test.Get(OutlierTestUnit.Weights) })];

            bool settled = tally.Flagged + tally.Readmitted <= SettledChanges * _rows
                && (tally.Flagged == 0 || tally.FlaggedMisfit / tally.Misfit < SettledMisfit);
            if (settled || pass == MaxPasses)
                return new ScreeningOutcome(blocks, pass, settled);
        }
    }

    private static double Rounding(ObservationSet data) => Math.Max(
        RoundingOfRange * (data.Maximum - data.Minimum),
        Math.Max(RoundingOfSize * Math.Max(Math.Abs(data.Minimum), Math.Abs(data.Maximum)), double.Epsilon));

    private async Task<UnitRef[]> TestAsync(int pass, ScreenedBlock[] blocks)
    {
        string rowStage = $"rows-{pass}";
        string fittedStage = $"fitted-{pass}";
        string sampleStage = $"residuals-{pass}";
        string title = $"Pass {pass}: ";
        ObservationSet trusted = await ReweightUnit.RunAsync(context, rowStage, data, blocks, isFinal: false);
        var fitting = new Scope(context, $"fit-{pass}", title);
        var fields = new SplineFields(FitOutputs.ModelOf(await fitting.RunAsync(fitOf(trusted))), new());
        context.Release(rowStage);
        BlockRef<double[]>[] fitted =
            SplineFields.Values(await fields.EvaluateAsync(context, fittedStage, $"{title}Evaluating", data.Blocks));
        fitting.ReleaseOutputs();

        BlockRef<ResidualSample>[] samples = await context.ComputeAsync(
            sampleStage, "Sampling residuals",
            blocks.Zip(fitted, (block, values) => new ResidualSampleUnit(block, values, SampleRows / _rows)));
        BlockRef<ScaleContent> scale =
            await context.ComputeAsync($"scale-{pass}", "Measuring residuals", new ScaleUnit(samples, Rounding(trusted)));
        double range = trusted.Maximum - trusted.Minimum;
        UnitRef[] tests = await context.RunUnitsAsync(
            $"weights-{pass}", Testing, blocks.Zip(fitted, (block, values) => new OutlierTestUnit(block, values, scale, range)));
        context.Release(sampleStage);
        context.Release(fittedStage);
        return tests;
    }
}
