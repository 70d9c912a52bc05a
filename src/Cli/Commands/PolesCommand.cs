using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Textures;
using Starfit.Fitting.Models;
using Starfit.Formats.Output;
using Starfit.Formats.Plots;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Commands;

internal sealed class PolesCommand : Command
{
    private const int Step = 5, Rings = (90 / Step) + 1, PerRing = 360 / Step;

    private readonly Argument<string> _model = new("MODEL") { Description = "A model that odf wrote." };
    private readonly Option<string[]> _figures = new("--hkl")
    {
        HelpName = "H,K,L",
        Description = "The planes, such as 1,1,1, or superposed ones such as 1,0,1:1.23+0,1,1:0.52. Repeatable for a picture.",
        Required = true,
    };

    private readonly TextOption _directions =
        new("--at", "DIRECTIONS", "A table of polar,azimuth. Default: steps of 5 degrees on the upper half.");
    private readonly TextOption _output =
        new("-o", "OUT.csv", "Write the pole density: a table, or a picture as .png.", "--output");
    private readonly ReadingOptions _reading = new(Domain.Sphere, "polar=2,azimuth=1");
    private readonly RunOptions _run = new();

    public PolesCommand()
        : base("poles", """
            Compute pole figures from an orientation density.
            Example: starfit poles sheet.sfit --hkl 1,1,1 --hkl 2,0,0 -o poles.png
            """)
    {
        Add(_model);
        this.AddAll([_figures, _directions, _output, .. _reading.ForPoints, .. _run.All]);
        SetAction(Run);
    }

    /// <summary>A picture or the standard grid takes a moment, so it is computed here even where there is a cluster.</summary>
    private static void WriteWhole(
        Stream stream, string extension, string title, OrientationDensity density, Reflection[][] figures)
    {
        if (extension == ".png")
        {
            DensityPanel[] panels = Array.ConvertAll(figures, figure => DensityPanel.OfPoles(density, figure));
            TexturePlot.Write(stream, title, panels, paired: false, null);
            return;
        }

        int[] points = [.. Enumerable.Range(0, Rings * PerRing)];
        var grid = new Nodes(
            [.. points.Select(i => (double)(i % PerRing * Step))], [.. points.Select(i => 90.0 - (i / PerRing * Step))]);
        double[] values = density.PoleDensity(figures[0], grid);
        var writer = new RowWriter(stream, extension, ["polar", "azimuth", "value"]);
        foreach (int i in points)
            writer.Write([90 - grid[1][i], grid[0][i], values[i]]);
        writer.Finish();
    }

    private void Run(ParseResult parsed)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string? atPath = parsed.GetValue(_directions);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        Reflection[][] figures = Array.ConvertAll(parsed.GetRequiredValue(_figures), TextureRequest.Figure);
        if (path is null ? !settings.Detach || atPath is null : settings.Detach && atPath is null)
            throw new InputException("The figure would be lost. Give -o OUT.csv or -o OUT.png, and --detach only with --at.");
        bool picture = path is not null && OutputFiles.Extension(path) == ".png";
        if (picture ? atPath is not null : figures.Length > 1)
            throw new InputException(
                picture ? "A picture shows all directions. Leave out --at." : "A table holds one figure. Give --hkl once.");

        using var run = new CommandRun(settings, atPath is null ? [modelPath] : [modelPath, atPath]);
        run.Reserve("-o", path, [.. RowWriter.Extensions, ".png"]);
        TextureFieldModel model = FieldModel.Read(modelPath) as TextureFieldModel
            ?? throw new InputException($"{modelPath} is no orientation density. Make one with 'starfit odf'.");
        OrientationDensity density = model.Density;
        Array.ForEach(figures, figure => density.Symmetry.Poles(figure));
        if (atPath is null)
        {
            string title = model.Label().Title;
            run.Write(path!, stream => WriteWhole(stream, OutputFiles.Extension(path!), title, density, figures));
            JsonObject report = new() { ["units"] = 0 };
            RowCounts.None.AddTo(report);
            run.Finish(report);
            return;
        }

        using PointSet points = PointTable.Read(run, _reading.Read(parsed).Resolve() with { InSpecimen = true }, atPath);
        if (run.Execute(model.Poles(figures[0], points, run.Setup)) is not { } result)
            return;
        PointTable.Write(run, path!, points, result, model.Label(), []);
        points.Rows.AddTo(result.Report);
        run.Finish(result.Report);
    }
}
