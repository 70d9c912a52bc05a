using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Grids;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>
/// The verdicts on all rows, the number of fits that it took to reach them, and whether they had stopped changing.
/// </summary>
internal sealed record ScreeningOutcome(IReadOnlyList<ScreenedBlock> Blocks, int Passes, bool Settled);

/// <summary>
/// The passes of a robust fit before its last: each fits the rows that are trusted, and judges all rows by that fit.
/// </summary>
internal sealed class Screening(IPlanContext context, SplineFitJob fit)
{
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

    // The passes end when so few verdicts change, and the rows newly accused make up so little of the misfit. Empirical.
    private const double SettledChanges = 0.002;
    private const double SettledHarm = 0.2;

    private readonly long _rows = fit.Data.RowsUsed;

    public async Task<ScreeningOutcome> RunAsync()
    {
        double controlShare = _rows < MinRowsForControls ? 0 : Math.Min(MaxControlShare, MaxControls / _rows);
        ScreenedBlock[] blocks = [.. fit.Data.Blocks.Select(block => new ScreenedBlock(block, null, controlShare))];
        for (int pass = 1; ; pass++)
        {
            BlockId[] results = await JudgeAsync(pass, blocks);
            OutlierTally[] tallies =
                await GatherUnit.ValuesAsync<OutlierTally>(context, $"tally-{pass}", "Judging rows", results);
            if (blocks[0].RobustWeights is { } earlier)
                context.Release(earlier.Stage);
            blocks = [.. blocks.Zip(results, (block, result) => block with { RobustWeights = result with { Part = 1 } })];

            long accused = tallies.Sum(t => t.Accused), acquitted = tallies.Sum(t => t.Acquitted);
            double harm = tallies.Sum(t => t.Harm) / tallies.Sum(t => t.Misfit);
            bool settled = accused + acquitted <= SettledChanges * _rows && (accused == 0 || harm < SettledHarm);
            if (settled || pass == MaxPasses)
                return new ScreeningOutcome(blocks, pass, settled);
        }
    }

    private static double Rounding(ObservationSet data) => Math.Max(
        RoundingOfRange * (data.Maximum - data.Minimum),
        Math.Max(RoundingOfSize * Math.Max(Math.Abs(data.Minimum), Math.Abs(data.Maximum)), double.Epsilon));

    private async Task<BlockId[]> JudgeAsync(int pass, ScreenedBlock[] blocks)
    {
        string rowStage = $"rows-{pass}";
        string sampleStage = $"residuals-{pass}";
        string title = $"Pass {pass}: ";
        ObservationSet trusted = await ReweightUnit.RunAsync(context, rowStage, fit.Data, blocks, isFinal: false);
        var fitting = new Scope(context, $"fit-{pass}", title);
        JobResult result = await fitting.RunAsync(fit with { Data = trusted, Grids = new Dictionary<string, GridSpec>() });
        context.Release(rowStage);

        var evaluating = new Scope(context, $"evaluate-{pass}", title);
        var evaluation = new EvaluateJob(Scope.Import(result.Outputs["model"][0]), fit.Data.Blocks);
        IReadOnlyList<BlockId> fitted = (await evaluating.RunAsync(evaluation)).Outputs["values"];
        fitting.ReleaseOutputs();

        BlockId[] samples = await context.RunAsync(
            sampleStage, "Sampling residuals", blocks.Zip(fitted, (b, f) => new ResidualSampleUnit(b, f, SampleRows / _rows)));
        BlockId scale = await context.RunAsync($"scale-{pass}", "Measuring residuals", new ScaleUnit(samples, Rounding(trusted)));
        double range = trusted.Maximum - trusted.Minimum;
        BlockId[] results = await context.RunAsync(
            $"verdicts-{pass}", "Judging rows", blocks.Zip(fitted, (b, f) => new OutlierTestUnit(b, f, scale, range)));
        context.Release(sampleStage);
        evaluating.ReleaseOutputs();
        return results;
    }
}
