using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Meshing;

/// <summary>Runs the sampling, the tuning and the meshing of a fit as stages.</summary>
internal sealed class TuningStages(IPlanContext context, SplineSettings settings, DataSummary data) : ITuningWork
{
    private int _stages;

    public SampleBlocks Sample { get; private set; } = new(0);

    /// <param name="rows">The data, or at least all their rows that the sample draws.</param>
    /// <param name="meshPoints">The vertices, where the mesh is <see cref="MeshKind.Points"/>.</param>
    public async Task<SplineSetup> ChooseAsync(
        IReadOnlyList<BlockRef<ObservationBlock>> rows, IReadOnlyList<BlockRef<ObservationBlock>> meshPoints)
    {
        double offset = SplineSetup.OffsetOf(settings, data);
        double share = SplineSetup.SampleShare(settings, data.Rows);
        await context.RunUnitsAsync(SampleBlocks.Stage, "Sampling", rows.Select(block => new SampleUnit(block, offset, share)));
        Sample = new SampleBlocks(rows.Count);
        IReadOnlyList<BlockRef<ObservationBlock>> points = settings.Mesh == MeshKind.Points ? meshPoints : rows;
        return await ChooseAsync(rule => new MeshUnit(settings, Sample, rule, points));
    }

    /// <summary>Takes over a mesh and draws no sample, for settings that leave nothing to tune.</summary>
    public Task<SplineSetup> AdoptAsync(MeshBlocks mesh) => ChooseAsync(_ => new CopiedMeshUnit(mesh));

    public async Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty) => context.ReadValue(
        await context.ComputeAsync($"survey-{_stages++}", "Surveying the data", new SurveyUnit(Sample, rule, penalty)));

    public async Task<double[][]> ValidateAsync(Survey survey, PatchSet set, Penalty[] penalties)
    {
        IEnumerable<ValidationUnit> units = Enumerable.Range(0, ValidationPatch.Count(survey))
            .Select(patch => new ValidationUnit(Sample, survey.Rule, set, patch, penalties));
        BlockRef<double[]>[] scores = await context.ComputeAsync($"validate-{_stages++}", "Cross-validating", units);
        return Array.ConvertAll(scores, context.ReadArray);
    }

    private Task<SplineSetup> ChooseAsync(Func<MeshRule?, WorkUnit> meshUnit) =>
        SplineSetup.ChooseAsync(this, settings, data, async rule =>
        {
            await context.RunUnitAsync(MeshUnit.Stage, "Meshing", meshUnit(rule));
            return (context.ReadValue(MeshUnit.Blocks.Summary), context.ReadArray(MeshUnit.Blocks.FirstVertex));
        });
}

internal sealed record SurveyUnit(SampleBlocks Sample, MeshRule? Rule, Penalty? Penalty) : WorkUnit<Survey>
{
    public override int? Affinity() => 0;

    public override Block<Survey> Compute(IUnitContext context)
    {
        DensityTree grown = SplineSetup.SurveyTree(Sample.Load(context), Rule, Penalty);
        return Block.OfValue(Survey.Of(SampleBlocks.Tree(context, grown.Rule, () => grown)));
    }
}

/// <summary>One patch's score for each penalty.</summary>
internal sealed record ValidationUnit(SampleBlocks Sample, MeshRule Rule, PatchSet Set, int Patch, Penalty[] Penalties)
    : WorkUnit<double[]>
{
    public override int? Affinity() => Patch;

    public override Block<double[]> Compute(IUnitContext context)
    {
        ValidationPatch Make() => new(Sample.Tree(context, Rule), Set, Patch);

        // Only the wide patches are scored in more than one round.
        ValidationPatch patch = Set == PatchSet.Wide ? context.Cached($"patch {Patch} {Rule}", Make, made => made.Bytes) : Make();
        return Block.Of(patch.Score(Penalties));
    }
}
