using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// Inverts pole figures. Each trial of the search is a unit. The output "model" is the bytes of the model file.
/// </summary>
/// <param name="Symmetry">The symmetry.</param>
/// <param name="Figures">The measurements.</param>
/// <param name="Halfwidths">Those to choose from, from wide to sharp.</param>
/// <param name="Inputs">Where the figures came from.</param>
internal sealed record InversionJob(TextureSymmetry Symmetry, FigureBlocks Figures, double[] Halfwidths, string Inputs)
    : JobSpec, IDescribesInputs
{
    public InputSummary? DescribeInputs() => new(Inputs);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        int rounds = 0;
        var search = new InversionSearch(async steps =>
        {
            BlockRef<InversionScore>[] scores = await context.ComputeAsync(
                $"trials-{rounds++}", "Trying inversions", steps.Select(step => new TrialUnit(Symmetry, Figures, step)));
            return Array.ConvertAll(scores, context.ReadValue);
        });
        (InversionStep chosen, InversionScore score) = await search.RunAsync(Halfwidths);

        var report = new JsonObject
        {
            ["method"] = "pole figures",
            ["inputs"] = Inputs,
            ["uniform_share"] = chosen.Uniform,
            ["iterations"] = chosen.Iterations,
            ["held_out_error"] = Math.Sqrt(score.Error),
            ["trials"] = new JsonArray([.. search.Trials.Select(trial => new JsonObject
            {
                ["halfwidth"] = trial.Step.Halfwidth,
                ["uniform_share"] = trial.Step.Uniform,
                ["iterations"] = trial.Score.Iterations,
                ["held_out_error"] = Math.Sqrt(trial.Score.Error),
            })]),
        };
        var inversion = new InversionUnit(Symmetry, Figures, chosen, report.ToJsonString());
        return await TextureReport.RunAsync(context, "Inverting", inversion);
    }
}

internal sealed record TrialUnit(TextureSymmetry Symmetry, FigureBlocks Figures, InversionStep Step) : WorkUnit<InversionScore>
{
    public override Block<InversionScore> Compute(IUnitContext context)
    {
        using var inversion = new PoleFigureInversion(Symmetry, Figures.Load(context), Step);
        return Block.OfValue(inversion.Run(context.Cancellation));
    }
}
