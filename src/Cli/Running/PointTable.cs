using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;

namespace Starfit.Cli.Running;

/// <summary>The points of <c>--at</c>, and the table that gives them back with their values.</summary>
internal static class PointTable
{
    public static PointSet Read(CommandRun run, ReadOptions reading, string path)
    {
        PointSet points = run.Setup.Reader(reading).ReadPoints(path);
        long lost = points.Rows.Dropped.Where(reason => reason.Key != DropReason.Filtered).Sum(reason => reason.Value);
        if (lost > 0)
            run.Terminal.Warn($"{path}: {lost} rows have no position and are left out of the output.");
        return points;
    }

    /// <summary>Sends the coordinates along with a detached job, so that its table can be written without the file.</summary>
    public static Delivery Deliver(CommandRun run, PointSet points, FieldLabel? label, Companion[] companions)
    {
        List<BlockId> blocks = [];
        for (long left = points.Rows.Used; left > 0; left -= ObservationBlock.Capacity)
        {
            double[] given = points.ReadGiven((int)Math.Min(left, ObservationBlock.Capacity));
            blocks.Add(run.Session.AddInput(MemoryMarshal.AsBytes(given.AsSpan()).ToArray()));
        }

        return new Delivery(label, companions) { CoordinateNames = points.CoordinateNames, Coordinates = blocks };
    }

    /// <summary>
    /// Writes each point with its value and its entry of each further output. Returns how many points have no value.
    /// </summary>
    public static long Write(
        CommandRun run, string path, PointSet points, JobResult result, FieldLabel label, Companion[] companions)
    {
        string[] names = [.. points.CoordinateNames, "value", .. companions.Select(each => each.Name)];
        IReadOnlyList<BlockId>[] columns = [result.Outputs["values"], .. companions.Select(each => result.Outputs[each.Name])];
        long blanks = 0;
        run.Write(path, stream =>
        {
            var writer = new RowWriter(stream, OutputFiles.Extension(path), names);
            blanks = WriteRows(run, writer, points, columns);
            writer.Finish(label, companions);
        });
        return blanks;
    }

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
