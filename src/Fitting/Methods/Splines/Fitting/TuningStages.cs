using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>Runs the heavy steps of tuning as stages.</summary>
internal sealed class TuningStages(IPlanContext context, SampleBlocks sample) : ITuningWork
{
    private int _stages;

    public async Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty)
    {
        BlockId result =
            await context.RunAsync($"survey-{_stages++}", "Surveying the data", new SurveyUnit(sample, rule, penalty));
        return new BlockReader(context.Read(result)).NextValue<Survey>();
    }

    public async Task<double[][]> ValidateAsync(Survey survey, PatchSet set, Penalty[] penalties)
    {
        BlockId[] results = await context.RunAsync(
            $"validate-{_stages++}",
            "Cross-validating",
            Enumerable.Range(0, ValidationPatch.Count(survey)).Select(
                patch => new ValidationUnit(sample, survey.Rule, set, patch, penalties)));
        return Array.ConvertAll(results, result => new BlockReader(context.Read(result)).Next<double>().ToArray());
    }
}

internal sealed record SurveyUnit(SampleBlocks Sample, MeshRule? Rule, Penalty? Penalty) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        DensityTree grown =
            Rule is { } rule ? DensityTree.Grow(Sample.Load(context), rule) : Survey.Pilot(Sample.Load(context), Penalty);
        return [new BlockWriter().AddValue(Survey.Of(SampleBlocks.Tree(context, grown.Rule, () => grown))).ToBlock()];
    }
}

internal sealed record ValidationUnit(SampleBlocks Sample, MeshRule Rule, PatchSet Set, int Patch, Penalty[] Penalties) : WorkUnit
{
    public override int? Affinity() => Patch;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ValidationPatch Make() => new(Sample.Tree(context, Rule), Set, Patch);

        // Only the wide patches are scored in more than one round.
        ValidationPatch patch = Set == PatchSet.Wide ? context.Cached($"patch {Patch} {Rule}", Make, made => made.Bytes) : Make();
        return [new BlockWriter().Add(patch.Score(Penalties)).ToBlock()];
    }
}
