using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Planning;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Commands;

internal sealed class GridCommand : Command
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model that fit wrote, or a coefficient file." };
    private readonly TextOption _output =
        new("-o", "OUT.nc", "Write the grid: .nc, .tif, .csv, .parquet, or .png for a map.", "--output");
    private readonly GridOptions _layout = new("d");
    private readonly RequestOptions<EvaluateRequest> _fields = new();
    private readonly EpochOption _epoch = new();
    private readonly RunOptions _run = new();

    public GridCommand()
        : base("grid", """
            Evaluate a model on a longitude-latitude grid, or draw its map.
            Example: starfit grid ssh.sfit -I 5m -R -80/-40/25/50 -o gulf-stream.nc
            """)
    {
        Add(_model);
        this.AddAll([_output, .. _layout.All, .. _fields.All, _epoch, .. _run.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The grid would be lost. Give -o OUT.nc.");

        using var run = new CommandRun(settings, [modelPath]);
        run.Reserve("-o", path, GridWriter.Extensions);
        string extension = OutputFiles.Extension(path ?? "");
        GridSpec spec = _layout.Read(parsed).Resolve(Region.Global, isForMap: extension == ".png");
        Evaluation asked = _fields.Read(parsed).Resolve();
        if (extension == ".png" && asked.Fields is { Gradient: true, Uncertainty: true })
            throw new InputException("A map shows one field. Give --gradient or --uncertainty, or write both to OUT.nc.");
        Companion[] companions = asked.Fields.Companions();
        run.Setup.RequireRoom(spec, 1 + companions.Length);
        FieldModel model = FieldModel.Read(modelPath, _epoch.Read(parsed), run.Terminal.Warn);
        JobSpec job = model.Evaluate(Targets.Of(spec), asked, run.Setup);
        FieldLabel label = model.Label();
        if (run.Execute(job, () => new Delivery(label, companions) { Grid = spec }) is not { } result)
            return;

        Grid grid = run.WriteGrid(path!, result, spec, label, companions);
        JsonObject report = result.Report;
        RowCounts.None.AddTo(report);
        report["region"] = spec.Region.ToString();
        report["columns"] = spec.Columns;
        report["rows"] = spec.Rows;
        if (grid.Range() is (double low, double high) && double.IsFinite(high - low))
        {
            report["minimum"] = low;
            report["maximum"] = high;
        }
        if (asked.Fields.MaskRadians is not null)
            run.ReportMask(report, grid.Values.Count(double.IsNaN), spec.Nodes);
        run.Finish(report);
    }
}
