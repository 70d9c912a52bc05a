using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Textures;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Commands;

internal sealed class OdfCommand : Command
{
    /// <summary>Sharper than this, a density's series is too long to transform.</summary>
    private const double LeastHalfwidth = 2;

    /// <summary>A search goes no sharper than this many seconds for one trial allow.</summary>
    private const double MostTrialSeconds = 120;

    private const string MemoryMend = "Give a larger --halfwidth, or raise --memory.";

    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Pole figures (tables of h,k,l,polar,azimuth,value; popLA; LaboTEX) "
            + "or orientations (tables of phi1,Phi,phi2; .ang; .ctf).",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly TextOption _model = new("-o", "MODEL.sfit", "Write the orientation density.", "--output");
    private readonly TextOption _plot = new(
        "--plot", "OUT.png", "Draw measured and recomputed pole figures, and sections at constant phi2.");

    private readonly TextOption _halfwidth = new(
        "--halfwidth", "auto|DEG", "Of the kernels that make up the density. Default: auto, by cross-validation.");

    private readonly Option<string[]> _figures = new("--hkl")
    {
        HelpName = "H,K,L",
        Description = "The figure of each file that has no indices, in turn. With weights, as in 1,0,1:1.23+0,1,1:0.52, it says "
            + "what is superposed in the figure that has the first indices. Repeatable.",
    };

    private readonly SymmetryOptions _symmetry = new();
    private readonly ReadingOptions _reading = new(Domain.Rotation, "polar=1,azimuth=2,value=3 or phi1=1,Phi=2,phi2=3,weight=4");
    private readonly RunOptions _run = new();

    public OdfCommand()
        : base("odf", """
            Find an orientation density from pole figures or from single orientations.
            Example: starfit odf sheet.epf --symmetry m-3m --specimen mmm -o sheet.sfit --plot sheet.png
            """)
    {
        Add(_inputs);
        this.AddAll([_model, _plot, .. _symmetry.All, _halfwidth, _figures, .. _reading.ForObservations, .. _run.All]);
        SetAction(Run);
    }

    private static InversionJob PlanInversion(
        CommandRun run, TextureSymmetry symmetry, PoleFigure[] figures, double? halfwidth, string inputs)
    {
        Cost CostAt(double width) => PoleFigureInversion.CostOf(symmetry, figures.Select(figure => figure.Reflections), width);
        bool IsAffordable(Cost cost) => cost.Seconds < MostTrialSeconds && 2 * cost.Bytes < run.MemoryBytes;
        double[] ladder = halfwidth is { } given ? [given] : InversionSearch.Halfwidths(figures.Min(figure => figure.Spacing()));
        double[] halfwidths = [ladder[0], .. ladder.Skip(1).Where(width => IsAffordable(CostAt(width)))];
        CostAt(halfwidths[^1]).Require(run.MemoryBytes, "This inversion", MemoryMend);
        return new InversionJob(symmetry, FigureBlocks.Store(figures, run.Session.AddInput), halfwidths, inputs);
    }

    private void Run(ParseResult parsed)
    {
        string[] paths = parsed.GetRequiredValue(_inputs);
        string? modelPath = parsed.GetValue(_model);
        string? plotPath = parsed.GetValue(_plot);
        RunSettings settings = _run.Read(parsed);
        if ((modelPath ?? plotPath) is null && !settings.Detach)
            throw new InputException("The density would be lost. Give -o MODEL.sfit or --plot OUT.png.");
        _symmetry.Check(parsed);
        double? halfwidth = _halfwidth.Number(
            parsed, width => width is >= LeastHalfwidth and <= ValleePoussinKernel.MostHalfwidth,
            $"auto or degrees from {LeastHalfwidth} to {ValleePoussinKernel.MostHalfwidth}");

        using var run = new CommandRun(settings, paths);
        run.Reserve("-o", modelPath, ".sfit");
        run.Reserve("--plot", plotPath, ".png");
        var input = new TextureInput(
            block => run.Session.AddInput(block), _reading.Read(parsed), SymmetryOptions.Figures(parsed, _figures),
            (file, phases) => _symmetry.Choose(parsed, file, phases));
        foreach (string path in paths)
            input.Read(run.Reader(new()).FileOf(path), run.Cancellation);
        input.Warnings.ForEach(run.Terminal.Warn);
        string inputs = Excerpt.OfFiles(Path.GetFileName(InputStream.NameOf(paths[0])), paths.Length);
        if (input.RowsUsed == 0)
            throw Ingest.NothingUsable(inputs, input.RowsRead, input.Dropped);

        TextureSymmetry symmetry = _symmetry.Read(parsed, input.Phase, run.Terminal.Warn);
        PoleFigure[] figures = input.Figures();
        OrientationDensity.BasisFor(halfwidth ?? DensityEstimate.LeastHalfwidth)
            .CostAt(ObservationBlock.Capacity, OrientationDensity.Tolerance)
            .Require(run.MemoryBytes, "A density this sharp", MemoryMend);
        JobSpec job = figures.Length == 0
            ? new DensityEstimateJob(symmetry, input.Orientations, halfwidth, inputs)
            : PlanInversion(run, symmetry, figures, halfwidth, inputs);
        if (run.Execute(job) is not { } result)
            return;

        byte[] model = run.Session.Read(result.Outputs["model"].Single());
        if (modelPath is not null)
            run.Write(modelPath, stream => stream.Write(model));
        if (plotPath is not null)
            run.Write(plotPath, stream => OdfPicture.Write(stream, model, inputs, figures, result.Report));

        result.Report["phase"] = input.Phase?.Name is { Length: > 0 } name ? name : null;
        Report.AddRows(result.Report, input.RowsRead, input.RowsUsed, input.Dropped);
        run.Finish(result.Report);
    }
}
