using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>
/// Inverts pole figures. Each trial of the search is a unit. The output "model" is the bytes of the model file.
/// </summary>
/// <param name="Symmetry">The symmetry.</param>
/// <param name="Figures">The measurements.</param>
/// <param name="Halfwidths">Those to choose from, from wide to sharp.</param>
/// <param name="Inputs">Where the figures came from.</param>
internal sealed record InversionJob(TextureSymmetry Symmetry, FigureBlocks Figures, double[] Halfwidths, string Inputs) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        int rounds = 0;
        var search = new InversionSearch(async steps => Array.ConvertAll(
            await context.RunAsync(
                $"trials-{rounds++}", "Trying inversions", steps.Select(step => new TrialUnit(Symmetry, Figures, step))),
            block => new BlockReader(context.Read(block)).NextValue<InversionScore>()));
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
        return TextureReport.Result(context, await context.RunAsync("model", "Inverting", inversion));
    }
}

internal sealed record TrialUnit(TextureSymmetry Symmetry, FigureBlocks Figures, InversionStep Step) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        using var inversion = new PoleFigureInversion(Symmetry, Figures.Load(context), Step);
        return [new BlockWriter().AddValue(inversion.Run(context.Cancellation)).ToBlock()];
    }
}

/// <summary>Inverts all points, and gives the parts of <see cref="TextureReport.Finish"/>.</summary>
internal sealed record InversionUnit(TextureSymmetry Symmetry, FigureBlocks Figures, InversionStep Step, string Report) : WorkUnit
{
    /// <summary>
    /// A figure is more likely mislabelled than noisy if its misfit is large, and not much less than a level figure's.
    /// </summary>
    private const double PoorMisfit = 0.2, PoorShare = 0.75;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        PoleFigure[] figures = Figures.Load(context);
        using var inversion = new PoleFigureInversion(Symmetry, figures, Step);
        inversion.Run(context.Cancellation);
        OrientationDensity density = inversion.Density();

        JsonObject report = JsonNode.Parse(Report)!.AsObject();
        JsonArray described = [];
        List<string> warnings = [];
        double squares = 0;
        foreach (PoleFigure figure in figures)
        {
            double[] residuals = density.PoleDensity(figure.Reflections, figure.Directions());
            double total = residuals.Sum(), scale = total / figure.Values.Sum();
            Vectors.Add(residuals, figure.Values, -scale);
            double misfit = residuals.Sum(Math.Abs) / Math.Max(total, double.Epsilon);
            squares += Vectors.Dot(residuals, residuals);
            string name = Reflection.Name(figure.Reflections);
            described.Add(
                new JsonObject { ["hkl"] = name, ["points"] = figure.Values.Length, ["scale"] = scale, ["misfit"] = misfit });
            double mean = figure.Values.Average(), level = figure.Values.Average(value => Math.Abs(value - mean)) / mean;
            if (misfit > Math.Max(PoorMisfit, PoorShare * level))
                warnings.Add(FormattableString.Invariant(
                    $"The figure {name} has a misfit of {misfit:0.00}. Check its indices, the cell and the symmetries."));
        }

        report["residual_rms"] = Math.Sqrt(squares / figures.Sum(figure => figure.Values.Length));
        report["figures"] = described;
        if (figures.Sum(figure => Symmetry.Poles(figure.Reflections).Length) < 3 || figures.Length < 2)
            warnings.Add("So few pole figures leave much of the density open. It is the smoothest that explains them.");
        return TextureReport.Finish(density, Step.Halfwidth, report, warnings);
    }
}
