using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Planning;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Commands;

internal sealed class EvalCommand : Command
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model that fit wrote, or a coefficient file." };
    private readonly TextOption _points = new("--at", "POINTS", "A table of points; - is standard input.") { Required = true };
    private readonly TextOption _output = new(
        "-o", "OUT.csv", "Write the points, in their order, and the values: .csv, .parquet or .f64.", "--output");
    private readonly RequestOptions<EvaluateRequest> _fields = new();
    private readonly EpochOption _epoch = new();
    private readonly ReadingOptions _reading = new();
    private readonly RunOptions _run = new();

    public EvalCommand()
        : base("eval", """
            Evaluate a model at points.
            Example: starfit eval ssh.sfit --at gauges.csv -o heights.csv
            """)
    {
        Add(_model);
        this.AddAll([_points, _output, .. _fields.All, _epoch, .. _reading.ForPoints, .. _run.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string pointsPath = parsed.GetRequiredValue(_points);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The values would be lost. Give -o OUT.csv.");

        Evaluation asked = _fields.Read(parsed).Resolve();
        using var run = new CommandRun(settings, [modelPath, pointsPath]);
        run.Reserve("-o", path, RowWriter.Extensions);
        FieldModel model = FieldModel.Read(modelPath, _epoch.Read(parsed), run.Terminal.Warn);

        // A model of a radius is often evaluated at its own data, whose column of that name is then no coordinate.
        ReadOptions reading = _reading.Read(parsed).Resolve(model.Domain);
        bool mayHaveRadii = model.Domain == Domain.Sphere && asked is { Radius: null, OnEllipsoid: false }
            && (reading.Columns.ContainsKey(ColumnNames.Radius)
                || ColumnNames.RoleOf(model.Label().Name) != ColumnNames.Radius);
        using PointSet points = PointTable.Read(run, reading with { WithRadii = mayHaveRadii }, pointsPath);
        var targets =
            new Targets(points.Blocks, points.Rows.Used, HaveRadii: points.CoordinateNames.Contains(ColumnNames.Radius));
        FieldLabel label = model.Label();
        Companion[] companions = asked.Fields.Companions();
        JobSpec job = model.Evaluate(targets, asked, run.Setup);
        if (run.Execute(job, () => PointTable.Deliver(run, points, label, companions)) is not { } result)
            return;

        long masked = PointTable.Write(run, path!, points, result, label, companions);
        if (targets.HaveRadii || asked.Radius is not null)
            result.Report["radius"] = asked.Radius is { } radius ? radius : "from its column";
        points.Rows.AddTo(result.Report);
        if (asked.Fields.MaskRadians is not null)
            run.ReportMask(result.Report, masked, points.Rows.Used);
        run.Finish(result.Report);
    }
}
