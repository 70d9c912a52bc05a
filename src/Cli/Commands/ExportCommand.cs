using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Output;
using Starfit.Formats.Surfaces;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Commands;

internal sealed class ExportCommand : Command
{
    private const int DefaultRefinements = 6;

    /// <summary>An icosahedron refined this often has five million triangles.</summary>
    private const int MaxRefinements = 9;

    private const double MaxExaggeration = 1e9;

    private readonly Argument<string> _model = new("MODEL") { Description = "A model that fit wrote, or a coefficient file." };
    private readonly TextOption _output = new(
        "-o", "OUT.gfc", "Write coefficients (.gfc, .sh or .csv) or a surface (.obj or .ply).", "--output");

    private readonly TextOption _refinements = new(
        "--refinements", "K", $"The surface has 20 x 4^K triangles. Default: {DefaultRefinements}, edges of about 1 degree.");

    private readonly TextOption _exaggerate = new("--exaggerate", "F", "Scale the departure from the mean radius. Default: 1.");
    private readonly CoefficientExport _coefficients = new();
    private readonly EpochOption _epoch = new();
    private readonly RunOptions _run = new();

    public ExportCommand()
        : base("export", """
            Write a model as spherical harmonic coefficients, or a fitted radius as a closed surface.
            Example: starfit export mars.sfit --degree 20 -o mars.gfc
            """)
    {
        Add(_model);
        this.AddAll([_output, .. _coefficients.All, _epoch, _refinements, _exaggerate, .. _run.All]);
        SetAction(Run);
    }

    private static Nodes ToNodes(Vec3[] points)
    {
        double[] longitudes = new double[points.Length];
        double[] latitudes = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
            (longitudes[i], latitudes[i]) = LonLat.Of(points[i]);
        return new Nodes(longitudes, latitudes);
    }

    private void Run(ParseResult parsed)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The export would be lost. Give -o OUT.obj, or -o OUT.gfc for coefficients.");
        int refinements = _refinements.Integer(parsed, 0, MaxRefinements) ?? DefaultRefinements;
        double exaggeration =
            _exaggerate.Number(parsed, factor => factor is > 0 and <= MaxExaggeration, "a factor above 0 and up to 1e9") ?? 1;

        using var run = new CommandRun(settings, [modelPath]);
        run.Reserve("-o", path, [.. CoefficientFile.Extensions, .. SurfaceWriter.Extensions]);
        FieldModel model = FieldModel.Read(modelPath, _epoch.Read(parsed), run.Terminal.Warn);
        if (model.Domain != Domain.Sphere)
            throw new InputException($"{modelPath} is no model on the sphere, so it cannot be exported. Use eval.");
        if (path is not null && CoefficientFile.Extensions.Contains(OutputFiles.Extension(path)))
        {
            parsed.RefuseAny([_refinements, _exaggerate], "a coefficient file");
            if (settings.Detach)
                throw new InputException("Coefficients are written here, once they are found. Leave out --detach.");
            _coefficients.Run(parsed, run, model, path);
            return;
        }

        parsed.RefuseAny(_coefficients.All, "a surface");
        SphericalTriangulation mesh = Polyhedra.Icosahedron(refinements);
        JobSpec job = model.Evaluate(Targets.Of(ToNodes(mesh.Vertices), run.Setup), Evaluation.Values, run.Setup);
        if (run.Execute(job) is not { } result)
            return;

        double[] radii = run.Session.ReadValues(result.Outputs["values"], mesh.Vertices.Length);
        var surface = new RadialSurface(mesh, radii, exaggeration);
        run.Write(path!, stream => SurfaceWriter.Write(stream, OutputFiles.Extension(path!), surface));

        JsonObject report = result.Report;
        RowCounts.None.AddTo(report);
        report["vertices"] = mesh.Vertices.Length;
        report["triangles"] = mesh.TriangleCount;
        report["minimum"] = radii.Min();
        report["mean_radius"] = surface.MeanRadius;
        report["maximum"] = radii.Max();
        run.Finish(report);
    }
}
