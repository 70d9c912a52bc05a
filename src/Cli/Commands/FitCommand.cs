using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Splines;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Plots;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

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
    private readonly MethodOptions _method = new();
    private readonly SplineOptions _spline;
    private readonly ExpansionOptions _expansion;
    private readonly RobustOptions _robust = new();
    private readonly RunOptions _run = new();

    public FitCommand()
        : base("fit", """
            Fit a smooth field to scattered data.
            Example: starfit fit day*.nc --value ssh --where 'flag==0' -o ssh.sfit --plot ssh.png
            """)
    {
        _spline = new SplineOptions(_method);
        _expansion = new ExpansionOptions(_method);
        Add(_inputs);
        this.AddAll([_model, _grid, _plot, .. _layout.All, .. _reading.ForObservations]);
        this.AddAll([.. _method.All, .. _spline.All, .. _expansion.All, .. _robust.All, .. _run.All]);
        SetAction(Run);
    }

    /// <summary>Makes the job once the data are read, and the grids that follow from them are known.</summary>
    private delegate JobSpec JobMaker(ObservationSet data, Dictionary<string, GridSpec> grids);

    /// <summary>Reads the command for a coordinator, where it can name no file and its only output is the model.</summary>
    public (IReadOnlyList<string> Datasets, ReadOptions Reading, Func<Func<ReadOptions, Ingest>, JobSpec> Plan) Order(
        ParseResult parsed, long memoryBytes)
    {
        string[] inputs = parsed.GetRequiredValue(_inputs);
        if (Array.Find(inputs, input => IDatasetSource.NameIn(input) is null) is { } stray)
        {
            throw new InputException(stray is ['-', _, ..]
                ? $"Unknown option '{stray}'. See 'starfit fit --help'."
                : $"The coordinator reads no file '{stray}'. Use 'starfit dataset add', and then dataset:NAME.");
        }

        const string There = "a fit that the coordinator starts, which gives a model";
        parsed.RefuseAny([_model, _grid, _plot, .. _layout.All, .. _robust.Files, .. _run.All], There);
        if (_spline.NamesFile(parsed) || KernelText.Files(parsed.GetValue(_expansion.Kernel)).Length > 0)
        {
            throw new InputException(
                "The coordinator reads no file for --mesh or --kernel. Name a built-in one, or --mesh dataset:NAME.");
        }

        ReadOptions reading = _reading.Read(parsed, _expansion.DomainOfKernel(parsed));
        JobMaker Method(Func<ReadOptions, Ingest> reader) =>
            ReadMethod(parsed, new(memoryBytes, _ => { }, reader, (_, _) => { }), _spline.MeshFile(parsed), reading.Domain);
        Method(_ => throw new InvalidOperationException("Options are checked before any data are read."));
        return ([.. inputs.Select(input => IDatasetSource.NameIn(input)!)], reading,
            reader => Method(reader)(reader(reading).ReadObservations(inputs).Data, []));
    }

    private void Run(ParseResult parsed)
    {
        string[] inputs = parsed.GetRequiredValue(_inputs);
        string? modelPath = parsed.GetValue(_model);
        string? gridPath = parsed.GetValue(_grid);
        string? plotPath = parsed.GetValue(_plot);
        RunSettings runSettings = _run.Read(parsed);
        if ((modelPath ?? gridPath ?? plotPath) is null && !_robust.Tables(parsed).Any() && !runSettings.Detach)
            throw new InputException("The fit would be lost. Give -o MODEL.sfit, --grid OUT.nc or --plot OUT.png.");

        string? meshPath = _spline.MeshFile(parsed);
        string[] kernelFiles = KernelText.Files(parsed.GetValue(_expansion.Kernel));
        using var run = new CommandRun(runSettings, [.. meshPath is null ? inputs : [.. inputs, meshPath], .. kernelFiles]);
        ReadOptions reading = _reading.Read(parsed, _expansion.DomainOfKernel(parsed));
        if (reading.Domain != Domain.Sphere && (gridPath ?? plotPath) is not null)
            throw new InputException("--grid and --plot need data on the sphere. Write the model with -o, and use eval.");
        JobMaker makeJob =
            ReadMethod(parsed, new(run.MemoryBytes, run.Terminal.Warn, run.Reader, run.RequireRoom), meshPath, reading.Domain);
        GridRequest layout = _layout.Read(parsed);
        run.Reserve("-o", modelPath, ".sfit");
        run.Reserve("--grid", gridPath, GridWriter.Extensions);
        run.Reserve("--plot", plotPath, ".png");
        foreach ((string option, string path, _) in _robust.Tables(parsed))
            run.Reserve(option, path, ".csv");
        foreach (Option idle in _layout.All.Where(option => (gridPath ?? plotPath) is null && parsed.Has(option)))
            run.Terminal.Warn($"{idle.Name} has no effect without --grid or --plot.");

        // A grid that does not depend on the data is checked before they are read.
        if (layout.Region is not null)
            PlanGrids(run, layout, Region.Global, gridPath, plotPath);

        (ObservationSet data, Region extent, IReadOnlyList<string> warnings) = run.Reader(reading).ReadObservations(inputs);
        foreach (string warning in warnings)
            run.Terminal.Warn(warning);
        Dictionary<string, GridSpec> grids = PlanGrids(run, layout, extent, gridPath, plotPath);
        Delivery? Later() => grids.TryGetValue(GridKey, out GridSpec? spec) ? new Delivery(null, []) { Grid = spec } : null;
        if (run.Execute(makeJob(data, grids), Later) is not { } result)
            return;

        byte[] model = run.Session.Read(result.Outputs["model"].Single());
        if (modelPath is not null)
            run.Write(modelPath, stream => stream.Write(model));
        foreach ((_, string path, string output) in _robust.Tables(parsed))
            run.Write(path, stream => run.CopyBlocks(result.Outputs[output], stream));
        FieldLabel label = ModelInput.Label(result.Report, inputs[0]);
        Grid? ReadGrid(string key) =>
            grids.TryGetValue(key, out GridSpec? spec) ? run.ReadGrid(result.Outputs[key], spec, label) : null;
        Grid? grid = ReadGrid(GridKey);
        if (gridPath is not null)
            run.Write(gridPath, stream => grid!.Write(stream, OutputFiles.Extension(gridPath)));
        if (plotPath is not null)
            run.Write(plotPath, stream => MapPlot.Write(stream, ReadGrid(PlotKey) ?? grid!));

        Report.AddRows(result.Report, data.RowsRead, data.RowsUsed, data.RowsDropped);
        Report.AddIntegral(
            result.Report, (double?)result.Report["integral"] ?? ModelInput.Of(model, "The model").Integral("The model"));
        run.Finish(result.Report);
    }

    /// <summary>Checks the options of the method, and returns what makes its job.</summary>
    private JobMaker ReadMethod(ParseResult parsed, Surroundings run, string? meshPath, Domain domain)
    {
        string method = _method.Method(parsed, parsed.Has(_expansion.Kernel) ? "kernel" : domain switch
        {
            Domain.Sphere => "spline",
            Domain.Rotation when !parsed.Has(_method.Degree) => "kernel",
            _ => "harmonic",
        });
        if (method == "spline" && domain != Domain.Sphere)
        {
            throw new InputException(
                "--method spline needs data on the sphere. Give harmonic, or on rotations --kernel surface:m=2.");
        }

        parsed.RefuseAny(method == "spline" ? _expansion.All : [.. _spline.All, .. _robust.All], $"--method {method}");
        if (method != "spline")
        {
            Func<long, ExpansionSettings> settingsFor = _expansion.Read(parsed, method, domain, run.MemoryBytes);
            return (data, grids) => new ExpansionFitJob(data, settingsFor(data.RowsUsed), grids);
        }

        SplineSettings settings = _spline.Read(parsed, run.Warn);
        _robust.Check(parsed, settings);
        run.RequireRoom(settings, 0);
        return (data, grids) =>
        {
            run.RequireRoom(settings, data.RowsUsed);
            return _robust.Around(new SplineFitJob(data, settings, ReadMeshPoints(run, meshPath), grids), parsed);
        };
    }

    /// <summary>
    /// The grids that the job must evaluate. The map is drawn from the grid that is written, where that is fine enough.
    /// </summary>
    private static Dictionary<string, GridSpec> PlanGrids(
        CommandRun run, GridRequest layout, Region sites, string? gridPath, string? plotPath)
    {
        Dictionary<string, GridSpec> grids = [];
        GridSpec? grid = gridPath is null ? null : grids[GridKey] = layout.Resolve(sites, OutputFiles.Extension(gridPath));
        if (plotPath is not null && (grid is null || !MapPlot.IsSharp(grid)))
            grids[PlotKey] = grid is null ? layout.Resolve(sites, ".png") : MapPlot.GridFor(grid.Region);
        foreach (GridSpec spec in grids.Values)
            run.RequireRoom(spec);
        return grids;
    }

    private static IReadOnlyList<BlockRef<ObservationBlock>> ReadMeshPoints(Surroundings run, string? path)
    {
        if (path is null)
            return [];
        using PointSet points = run.Reader(new ReadOptions()).ReadPoints(path);
        if (points.RowsUsed < points.RowsRead)
            run.Warn($"{path}: {points.RowsRead - points.RowsUsed} rows have no position and are left out of the mesh.");
        return points.Blocks;
    }

    /// <summary>What a method's options need of the command line, or of the coordinator in its place.</summary>
    private sealed record Surroundings(
        long MemoryBytes, Action<string> Warn, Func<ReadOptions, Ingest> Reader, Action<SplineSettings, long> RequireRoom);
}
