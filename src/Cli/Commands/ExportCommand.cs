using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Formats.Output;
using Starfit.Formats.Surfaces;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines;
using Starfit.Numerics;
using Starfit.Numerics.Geometry;

namespace Starfit.Cli.Commands;

internal sealed class ExportCommand : Command
{
    private const int DefaultRefinements = 6;

    /// <summary>An icosahedron refined this often has five million triangles.</summary>
    private const int MaxRefinements = 9;

    private const double MaxExaggeration = 1e9;

    private readonly Argument<string> _model = new("MODEL") { Description = "A model that fit wrote." };
    private readonly TextOption _output = new("-o", "OUT.obj", "Write the surface: .obj or .ply.", "--output");
    private readonly TextOption _refinements = new(
        "--refinements", "K", $"The surface has 20 x 4^K triangles. Default: {DefaultRefinements}, edges of about 1 degree.");

    private readonly TextOption _exaggerate = new("--exaggerate", "F", "Scale the departure from the mean radius. Default: 1.");
    private readonly RunOptions _run = new();

    public ExportCommand()
        : base("export", """
            Write a fitted radius as a closed surface.
            Example: starfit export mars.sfit --exaggerate 20 -o mars.obj
            """)
    {
        Add(_model);
        this.AddAll([_output, _refinements, _exaggerate, .. _run.All]);
        SetAction(Run);
    }

    private static byte[] Encode(Vec3[] points)
    {
        (double[] longitudes, double[] latitudes) = (new double[points.Length], new double[points.Length]);
        for (int i = 0; i < points.Length; i++)
            (longitudes[i], latitudes[i]) = LonLat.Of(points[i]);
        return ObservationBlock.Encode(points.Length, longitudes, latitudes, null, null);
    }

    private void Run(ParseResult parsed)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        parsed.RefuseUnknownOptions(modelPath);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The surface would be lost. Give -o OUT.obj.");
        int refinements = _refinements.Integer(parsed, 0, MaxRefinements) ?? DefaultRefinements;
        double exaggeration =
            _exaggerate.Number(parsed, factor => factor is > 0 and <= MaxExaggeration, "a factor above 0 and up to 1e9") ?? 1;

        using var run = new CommandRun(settings, [modelPath]);
        run.Reserve("-o", path, SurfaceWriter.Extensions);
        BlockId model = run.Session.AddInput(ModelInput.Read(modelPath).Bytes);
        SphericalTriangulation mesh = Polyhedra.Icosahedron(refinements);
        BlockId[] targets = [.. mesh.Vertices.Chunk(ObservationBlock.Capacity).Select(Encode).Select(run.Session.AddInput)];
        if (run.Execute(new EvaluateJob(model, targets)) is not { } result)
            return;

        double[] radii = run.ReadValues(result.Outputs["values"], mesh.Vertices.Length);
        var surface = new RadialSurface(mesh, radii, exaggeration);
        run.Write(path!, stream => SurfaceWriter.Write(stream, OutputFiles.Extension(path!), surface));

        JsonObject report = result.Report;
        Report.AddRows(report, 0, 0, new Dictionary<string, long>());
        (report["vertices"], report["triangles"]) = (mesh.Vertices.Length, mesh.TriangleCount);
        (report["minimum"], report["mean_radius"], report["maximum"]) = (radii.Min(), surface.MeanRadius, radii.Max());
        run.Finish(report);
    }
}
