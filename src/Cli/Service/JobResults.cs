using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Service;

/// <summary>Writes the result of a finished job, whole or not at all, as the command that started it would have.</summary>
internal static class JobResults
{
    /// <param name="name">An output to write as its bare bytes; null to go by the file's ending.</param>
    public static void Fetch(IReadOnlyList<Uri> servers, Guid id, string path, string? name)
    {
        using var run = new CommandRun(new RunSettings(1, long.MaxValue, servers, Detach: false, Json: false), inputs: []);
        var session = (RemoteJobSession)run.Session;
        JobResult result = session.AttachAsync(id, run.Cancellation).GetAwaiter().GetResult();
        string extension = OutputFiles.Extension(path);
        if (name is null
            && extension != ".sfit" && session.SpecAsync(run.Cancellation).GetAwaiter().GetResult() is DetachedJob detached)
        {
            Deliver(run, path, result, detached.Delivery);
        }
        else
        {
            if (!result.Outputs.TryGetValue(name ?? "model", out IReadOnlyList<BlockId>? blocks))
                throw new InputException(
                    $"Job {id} has no '{name ?? "model"}'. Its outputs: {string.Join(", ", result.Outputs.Keys)}.");
            run.Reserve("-o", path, name is null ? ".sfit" : extension);
            run.Write(path, stream => run.Session.CopyBlocks(blocks, stream));
        }

        run.Outputs.Publish();
        foreach (string warning in result.Warnings())
            run.Terminal.Warn(warning);
    }

    private static void Deliver(CommandRun run, string path, JobResult result, Delivery delivery)
    {
        FieldLabel label = delivery.Label ?? FieldModel.Label(result.Report, path);
        run.Reserve("-o", path, delivery.Grid is null ? RowWriter.Extensions : GridWriter.Extensions);
        if (delivery.Grid is { } grid)
        {
            run.WriteGrid(path, result, grid, label, delivery.Companions);
            return;
        }

        using var points = new PointSet(delivery.CoordinateNames);
        points.Restore(stream => run.Session.CopyBlocks(delivery.Coordinates, stream));
        PointTable.Write(run, path, points, result, label, [.. delivery.Companions]);
    }
}
