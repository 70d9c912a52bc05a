using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Models;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>An orientation density, by inverting pole figures or by smoothing single orientations.</summary>
internal sealed class TextureMethod : ITextureMethod, IModelKind
{
    /// <summary>A search goes no sharper than this many seconds for one trial allow.</summary>
    private const double MostTrialSeconds = 120;

    private const string MemoryMend = "Give a larger `halfwidth`, or raise `memory`.";

    public TexturePlan Plan(Observations data, TextureRequest request, JobSetup setup)
    {
        Settings<TextureRequest>.Check(request);
        var crystal = new CrystalChoice(request);
        ReadOptions reading = data.Reading.Resolve(Domain.Rotation);
        Reflection[][] named = [.. (request.Hkl ?? []).Select(TextureRequest.Figure)];
        var input = new TextureInput(setup.Store, reading, named, crystal.Choose);
        foreach (string path in data.Paths)
            input.Read(setup.Reader(new()).FileOf(path), setup.Cancellation);
        if (data.OpenArrays() is { } arrays)
            input.Read(arrays, setup.Cancellation);
        input.Warnings.ForEach(setup.Warn);
        input.Rows.RequireSome(data.Label);

        TextureSymmetry symmetry = crystal.Symmetry(input.Phase, setup.Warn);
        PoleFigure[] figures = input.Figures();
        double? halfwidth = request.Halfwidth?.Value;
        OrientationDensity.BasisFor(halfwidth ?? DensityEstimate.LeastHalfwidth)
            .CostAt(ObservationBlock.Capacity, OrientationDensity.Tolerance)
            .Require(setup.MemoryBytes, "A density this sharp", MemoryMend);
        JobSpec job = figures.Length == 0
            ? new DensityEstimateJob(symmetry, input.Orientations, halfwidth, data.Label)
            : new InversionJob(
                symmetry, FigureBlocks.Store(figures, setup.Store), Halfwidths(symmetry, figures, halfwidth, setup), data.Label);
        return new TexturePlan(job, data.Label, figures, input.Rows, input.Phase?.Name);
    }

    public FieldModel? Open(ModelFile file, byte[] bytes) => TextureModel.Holds(file) ? new TextureFieldModel(file, bytes) : null;

    /// <summary>Those that an inversion is to try, from wide to sharp.</summary>
    private static double[] Halfwidths(TextureSymmetry symmetry, PoleFigure[] figures, double? given, JobSetup setup)
    {
        Cost CostAt(double width) => PoleFigureInversion.CostOf(symmetry, figures.Select(figure => figure.Reflections), width);
        bool IsAffordable(Cost cost) => cost.Seconds < MostTrialSeconds && 2 * cost.Bytes < setup.MemoryBytes;

        double[] ladder = given is { } only ? [only] : InversionSearch.Halfwidths(figures.Min(figure => figure.Spacing()));
        double[] halfwidths = [ladder[0], .. ladder.Skip(1).Where(width => IsAffordable(CostAt(width)))];
        CostAt(halfwidths[^1]).Require(setup.MemoryBytes, "This inversion", MemoryMend);
        return halfwidths;
    }
}

internal sealed class TextureFieldModel(ModelFile file, byte[] bytes) : FieldModel(file.Name, file.Header, bytes), IHasTexture
{
    public OrientationDensity Density { get; } = TextureModel.Read(file);

    public override double Integral() => 4 * Math.PI * Density.Coefficients[0];

    /// <summary>The job that gives a pole figure at some directions, as the output "values".</summary>
    public JobSpec Poles(Reflection[] figure, PointSet directions, JobSetup setup) =>
        new TextureValuesJob(AddTo(setup), directions.Blocks, figure);

    protected override JobSpec Plan(Targets targets, Evaluation asked, JobSetup setup) =>
        new TextureValuesJob(AddTo(setup), targets.Points);
}
