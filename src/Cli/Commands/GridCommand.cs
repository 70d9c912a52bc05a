using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Planning;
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
    private readonly FieldOptions _fields = new();
    private readonly RadiusOptions _place = new();
    private readonly RunOptions _run = new();

    public GridCommand()
        : base("grid", """
            Evaluate a model on a longitude-latitude grid, or draw its map.
            Example: starfit grid ssh.sfit -I 5m -R -80/-40/25/50 -o gulf-stream.nc
            """)
    {
        Add(_model);
        this.AddAll([_output, .. _layout.All, .. _fields.All, .. _place.All, .. _run.All]);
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
        GridSpec spec = _layout.Read(parsed).Resolve(Region.Global, extension);
        FieldRequest request = _fields.Read(parsed);
        if (extension == ".png" && request is { Gradient: true, Uncertainty: true })
            throw new InputException("A map shows one field. Give --gradient or --uncertainty, or write both to OUT.nc.");
        Companion[] companions = FieldOptions.Companions(request);
        run.RequireRoom(spec, 1 + companions.Length);
        ModelInput model = ModelInput.Read(modelPath, _place.ReadEpoch(parsed), run.Terminal.Warn);
        var targets = new Targets([], spec.Nodes, spec);
        JobSpec job = ModelJobs.Evaluate(run, model, targets, request, _place.Read(parsed, model.Body));
        FieldLabel label = model.Label(modelPath);
        if (run.Execute(job, () => new Delivery(label, companions) { Grid = spec }) is not { } result)
            return;

        Grid grid = run.WriteGrid(path!, result, spec, label, companions);
        JsonObject report = result.Report;
        Report.AddNoRows(report);
        report["region"] = spec.Region.ToString();
        report["columns"] = spec.Columns;
        report["rows"] = spec.Rows;
        if (grid.Range() is (double low, double high) && double.IsFinite(high - low))
        {
            report["minimum"] = low;
            report["maximum"] = high;
        }
        if (request.MaskRadians is not null)
            run.ReportMask(report, grid.Values.Count(double.IsNaN), spec.Nodes);
        run.Finish(report);
    }
}
