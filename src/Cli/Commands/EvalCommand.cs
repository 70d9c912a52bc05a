using System.CommandLine;
using System.Runtime.InteropServices;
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
        "-o", "OUT.csv", "Write the points, in their order, and the values: .csv or .f64.", "--output");
    private readonly ReadingOptions _reading = new();
    private readonly RunOptions _run = new();

    public EvalCommand()
        : base("eval", """
            Evaluate a model at points.
            Example: starfit eval ssh.sfit --at gauges.csv -o heights.csv
            """)
    {
        Add(_model);
        this.AddAll([_points, _output, .. _reading.ForPoints, .. _run.All]);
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
        using var run = new CommandRun(settings, [modelPath, pointsPath]);
        run.Reserve("-o", path, ".csv", ".f64");
        ModelInput model = ModelInput.Read(modelPath);
        BlockId modelBlock = run.Session.AddInput(model.Bytes);
        using PointSet points = run.Reader(reading).ReadPoints(pointsPath);
        if (points.RowsDropped.TryGetValue(DropReason.NoPosition, out long lost))
            run.Terminal.Warn($"{pointsPath}: {lost} rows have no position and are left out of the output.");
        if (run.Execute(new EvaluateJob(modelBlock, points.Blocks)) is not { } result)
            return;

        string extension = OutputFiles.Extension(path!);
        IReadOnlyList<BlockId> values = result.Outputs["values"];
        string[] names = [.. points.CoordinateNames, "value"];
        run.Write(path!, stream => WriteRows(run, new RowWriter(stream, extension, names), points, values));
        Report.AddRows(result.Report, points.RowsRead, points.RowsUsed, points.RowsDropped);
        run.Finish(result.Report);
    }

    private static void WriteRows(CommandRun run, RowWriter writer, PointSet points, IReadOnlyList<BlockId> blocks)
    {
        int width = points.CoordinateNames.Count;
        foreach (BlockId block in blocks)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<double> values = MemoryMarshal.Cast<byte, double>(run.Session.Read(block));
            double[] coordinates = points.ReadGiven(values.Length);
            for (int row = 0; row < values.Length; row++)
                writer.Write([.. coordinates.AsSpan(row * width, width), values[row]]);
        }
    }
}
