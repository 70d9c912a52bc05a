using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Fitting;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Textures;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Cli.Commands;

internal sealed class OdfCommand : Command
{
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Pole figures (tables of h,k,l,polar,azimuth,value; popLA; LaboTEX) "
            + "or orientations (tables of phi1,Phi,phi2; .ang; .ctf).",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly TextOption _model = new("-o", "MODEL.sfit", "Write the orientation density.", "--output");
    private readonly TextOption _plot = new(
        "--plot", "OUT.png", "Draw measured and recomputed pole figures, and sections at constant phi2.");

    private readonly RequestOptions<TextureRequest> _texture = new();
    private readonly ReadingOptions _reading = new(Domain.Rotation, "polar=1,azimuth=2,value=3 or phi1=1,Phi=2,phi2=3,weight=4");
    private readonly RunOptions _run = new();

    public OdfCommand()
        : base("odf", """
            Find an orientation density from pole figures or from single orientations.
            Example: starfit odf sheet.epf --symmetry m-3m --specimen mmm -o sheet.sfit --plot sheet.png
            """)
    {
        string groups = string.Join(", ", LaueGroup.All.Select(group => group.Name));
        _texture[nameof(TextureRequest.Symmetry)].Description = $"The crystal's Laue group: {groups}. Default: the file's.";
        Add(_inputs);
        this.AddAll([_model, _plot, .. _texture.All, .. _reading.ForObservations, .. _run.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string[] paths = parsed.GetRequiredValue(_inputs);
        string? modelPath = parsed.GetValue(_model);
        string? plotPath = parsed.GetValue(_plot);
        RunSettings settings = _run.Read(parsed);
        if ((modelPath ?? plotPath) is null && !settings.Detach)
            throw new InputException("The density would be lost. Give -o MODEL.sfit or --plot OUT.png.");

        using var run = new CommandRun(settings, paths);
        run.Reserve("-o", modelPath, ".sfit");
        run.Reserve("--plot", plotPath, ".png");
        var data = Observations.FromFiles(paths, _reading.Read(parsed));
        TexturePlan plan = new TextureMethod().Plan(data, _texture.Read(parsed), run.Setup);
        if (run.Execute(plan.Job) is not { } result)
            return;

        byte[] model = run.Session.ReadModel(result);
        if (modelPath is not null)
            run.Write(modelPath, stream => stream.Write(model));
        if (plotPath is not null)
            run.Write(plotPath, stream => OdfPicture.Write(stream, model, plan.Inputs, plan.Figures, result.Report));

        plan.Complete(result.Report);
        run.Finish(result.Report);
    }
}
