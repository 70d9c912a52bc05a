using System.CommandLine;
using System.CommandLine.Help;
using System.Text.Json;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Cli.Running;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Plots;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Commands;

internal sealed class FitCommand : Command
{
    private const string GridKey = "grid";
    private const string PlotKey = "plot";

    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Text tables, netCDF, Parquet or .f64 files; - is standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly TextOption _model = new("-o", "MODEL.sfit", "Write the model.", "--output");
    private readonly TextOption _grid = new("--grid", "OUT.nc", "Write the fit on a grid: .nc, .tif, .csv, .parquet or .png.");
    private readonly TextOption _plot = new("--plot", "OUT.png", "Draw a map of the fit.");
    private readonly GridOptions _layout = new("the globe, or the box around regional data");
    private readonly ReadingOptions _reading = new();
    private readonly RequestOptions<FitRequest> _fit = new();
    private readonly RunOptions _run = new();

    public FitCommand()
        : base("fit", """
            Fit a smooth field to scattered data.
            Example: starfit fit day*.nc --value ssh --where 'flag==0' -o ssh.sfit --plot ssh.png
            """)
    {
        _fit[nameof(FitRequest.Method)].HelpName = string.Join('|', FitMethod.All.Select(method => method.Name));
        Add(_inputs);
        this.AddAll([_model, _grid, _plot, .. _layout.All, .. _reading.ForObservations, .. _fit.All, .. _run.All]);
        SetAction(Run);
    }

    /// <summary>Reads a command from <c>fit</c> on, and gives the members that it makes of a new schedule.</summary>
    public static JsonObject ForSchedule(string[] words)
    {
        if (words is not ["fit", ..])
            throw new InputException("The command must be a fit, such as: -- fit dataset:ssh --resolution 1");
        var fit = new FitCommand();
        ParseResult parsed = Parsing.Parse([fit], words);
        if (parsed.Action is HelpAction)
            throw new InputException("The schedule's command is no whole fit. See 'starfit fit --help'.");
        parsed.RefuseAny([fit._model, fit._grid, fit._plot, .. fit._layout.All, .. fit._run.All], "a schedule");
        return new JsonObject
        {
            ["arguments"] = Report.List(words),
            ["inputs"] = Report.List(parsed.GetRequiredValue(fit._inputs)),
            ["reading"] = JsonSerializer.SerializeToNode(fit._reading.Read(parsed)),
            ["request"] = JsonSerializer.SerializeToNode(fit._fit.Read(parsed)),
        };
    }

    /// <summary>
    /// The grids that the job must evaluate. The map is drawn from the grid that is written, where that is fine enough.
    /// </summary>
    private static Dictionary<string, GridSpec> PlanGrids(
        JobSetup setup, GridRequest layout, Region sites, string? gridPath, string? plotPath)
    {
        Dictionary<string, GridSpec> grids = [];
        if (gridPath is not null)
            grids[GridKey] = layout.Resolve(sites, isForMap: OutputFiles.Extension(gridPath) == ".png");
        GridSpec? grid = grids.GetValueOrDefault(GridKey);
        if (plotPath is not null && (grid is null || !MapPlot.IsSharp(grid)))
            grids[PlotKey] = grid is null ? layout.Resolve(sites, isForMap: true) : MapPlot.GridFor(grid.Region);
        foreach (GridSpec spec in grids.Values)
            setup.RequireRoom(spec);
        return grids;
    }

    private void Run(ParseResult parsed)
    {
        var observations = Observations.FromFiles(parsed.GetRequiredValue(_inputs), _reading.Read(parsed));
        FitRequest request = _fit.Read(parsed);
        GridRequest layout = _layout.Read(parsed);
        RunSettings settings = _run.Read(parsed);
        string? modelPath = parsed.GetValue(_model);
        string? gridPath = parsed.GetValue(_grid);
        string? plotPath = parsed.GetValue(_plot);
        bool wantsGrid = (gridPath ?? plotPath) is not null;
        if (modelPath is null && !wantsGrid && !request.Tables().Any() && !settings.Detach)
            throw new InputException("The fit would be lost. Give -o MODEL.sfit, --grid OUT.nc or --plot OUT.png.");

        using var run = new CommandRun(settings, [.. observations.Paths, .. request.Inputs()]);
        var planner = new FitPlanner(request, observations.Reading, run.Setup);
        if (planner.Reading.Domain != Domain.Sphere && wantsGrid)
            throw new InputException("--grid and --plot need data on the sphere. Write the model with -o, and use eval.");
        run.Reserve("-o", modelPath, ".sfit");
        run.Reserve("--grid", gridPath, GridWriter.Extensions);
        run.Reserve("--plot", plotPath, ".png");
        foreach ((string key, string path) in request.Tables())
            run.Reserve(SettingNames.AsOption(key), path, ".csv");
        foreach (Option idle in _layout.All.Where(option => !wantsGrid && parsed.Has(option)))
            run.Terminal.Warn($"{idle.Name} has no effect without --grid or --plot.");

        // A grid that does not depend on the data is checked before they are read.
        if (layout.Region is not null)
            PlanGrids(run.Setup, layout, Region.Global, gridPath, plotPath);

        (ObservationSet data, Region extent, _) = observations.Read(planner.Reading, run.Setup);
        Dictionary<string, GridSpec> grids = PlanGrids(run.Setup, layout, extent, gridPath, plotPath);
        Delivery? Later() => grids.TryGetValue(GridKey, out GridSpec? spec) ? new Delivery(null, []) { Grid = spec } : null;
        if (run.Execute(planner.Plan(data, grids), Later) is not { } result)
            return;

        byte[] model = run.Session.ReadModel(result);
        if (modelPath is not null)
            run.Write(modelPath, stream => stream.Write(model));
        foreach ((string key, string path) in request.Tables())
            run.Write(path, stream => run.Session.CopyBlocks(result.Outputs[key], stream));

        FieldLabel label = FieldModel.Label(result.Report, observations.Paths[0]);
        Grid? grid = gridPath is null ? null : run.WriteGrid(gridPath, result, grids[GridKey], label, []);
        if (grids.TryGetValue(PlotKey, out GridSpec? pixels))
            grid = new Grid(pixels, run.Session.ReadValues(result.Outputs[PlotKey], pixels.Nodes), label);
        if (plotPath is not null)
            run.Write(plotPath, stream => MapPlot.Write(stream, grid!));

        FitPlanner.Complete(result.Report, data, model);
        run.Finish(result.Report);
    }
}
