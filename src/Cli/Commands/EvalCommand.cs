using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines;
using Starfit.Numerics;

namespace Starfit.Cli.Commands;

internal sealed class EvalCommand : Command
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model that fit wrote." };
    private readonly TextOption _points = new("--at", "POINTS", "A table of points; - is standard input.") { Required = true };
    private readonly TextOption _output = new(
        "-o", "OUT.csv", "Write the points, in their order, and the values: .csv, .parquet or .f64.", "--output");
    private readonly FieldOptions _fields = new();
    private readonly ReadingOptions _reading = new();
    private readonly RunOptions _run = new();

    public EvalCommand()
        : base("eval", """
            Evaluate a model at points.
            Example: starfit eval ssh.sfit --at gauges.csv -o heights.csv
            """)
    {
        Add(_model);
        this.AddAll([_points, _output, .. _fields.All, .. _reading.ForPoints, .. _run.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string modelPath, string pointsPath) = (parsed.GetRequiredValue(_model), parsed.GetRequiredValue(_points));
        parsed.RefuseUnknownOptions(modelPath);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The values would be lost. Give -o OUT.csv.");

        ReadOptions reading = _reading.Read(parsed);
        FieldRequest request = _fields.Read(parsed);
        using var run = new CommandRun(settings, [modelPath, pointsPath]);
        run.Reserve("-o", path, RowWriter.Extensions);
        ModelInput model = ModelInput.Read(modelPath);
        BlockId modelBlock = run.Session.AddInput(model.Bytes);
        using PointSet points = run.Reader(reading).ReadPoints(pointsPath);
        if (points.RowsDropped.TryGetValue(DropReason.NoPosition, out long lost))
            run.Terminal.Warn($"{pointsPath}: {lost} rows have no position and are left out of the output.");
        if (run.Execute(new EvaluateJob(modelBlock, points.Blocks, request)) is not { } result)
            return;

        string[] companions = [.. FieldOptions.Companions(request).Select(companion => companion.Name)];
        string[] names = [.. points.CoordinateNames, "value", .. companions];
        IReadOnlyList<BlockId>[] columns = [result.Outputs["values"], .. companions.Select(name => result.Outputs[name])];
        long masked = 0;
        run.Write(path!, stream =>
        {
            var writer = new RowWriter(stream, OutputFiles.Extension(path!), names);
            masked = WriteRows(run, writer, points, columns);
            writer.Finish(model.Label(modelPath), FieldOptions.Companions(request));
        });
        Report.AddRows(result.Report, points.RowsRead, points.RowsUsed, points.RowsDropped);
        if (request.MaskRadians is not null)
            run.ReportMask(result.Report, masked, points.RowsUsed);
        run.Finish(result.Report);
    }

    /// <summary>Writes each point with its entry of each column. Returns how many points have no value.</summary>
    private static long WriteRows(CommandRun run, RowWriter writer, PointSet points, IReadOnlyList<BlockId>[] columns)
    {
        int width = points.CoordinateNames.Count;
        double[] row = new double[width + columns.Length];
        long blanks = 0;
        for (int block = 0; block < columns[0].Count; block++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            byte[][] cells = [.. columns.Select(column => run.Session.Read(column[block]))];
            int count = cells[0].Length / sizeof(double);
            double[] coordinates = points.ReadGiven(count);
            for (int point = 0; point < count; point++)
            {
                coordinates.AsSpan(point * width, width).CopyTo(row);
                for (int column = 0; column < cells.Length; column++)
                    row[width + column] = BitConverter.ToDouble(cells[column], point * sizeof(double));
                blanks += double.IsNaN(row[width]) ? 1 : 0;
                writer.Write(row);
            }
        }

        return blanks;
    }
}
