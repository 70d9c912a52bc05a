using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Running;

/// <summary>Turns the blocks that a job gave into numbers, grids and files.</summary>
internal static class JobOutputs
{
    /// <summary>Joins the blocks of an output into the values of a grid.</summary>
    public static Grid ReadGrid(this CommandRun run, IReadOnlyList<BlockId> blocks, GridSpec spec, FieldLabel label) =>
        new(spec, run.ReadValues(blocks, spec.Nodes), label);

    /// <summary>Writes the output "grid" and its companions, and returns the grid as it was written.</summary>
    public static Grid WriteGrid(
        this CommandRun run, string path, JobResult result, GridSpec spec, FieldLabel label, IReadOnlyList<Companion> companions)
    {
        string extension = OutputFiles.Extension(path);
        Grid grid = run.ReadGrid(result.Outputs["grid"], spec, label) with
        {
            Companions = [.. companions.Select(each => (each, run.ReadValues(result.Outputs[each.Name], spec.Nodes)))],
        };
        if (extension == ".png")
            grid = grid.ForMap();
        run.Write(path, stream => grid.Write(stream, extension));
        return grid;
    }

    /// <summary>Joins the blocks of an output, which must hold the given number of doubles.</summary>
    public static double[] ReadValues(this CommandRun run, IReadOnlyList<BlockId> blocks, int count)
    {
        double[] values = GC.AllocateUninitializedArray<double>(count);
        Span<byte> rest = MemoryMarshal.AsBytes(values.AsSpan());
        foreach (BlockId id in blocks)
        {
            byte[] block = run.Session.Read(id);
            block.CopyTo(rest);
            rest = rest[block.Length..];
        }

        return rest.IsEmpty ? values : throw new ComputationException("The job gave too few values.");
    }

    public static void CopyBlocks(this CommandRun run, IReadOnlyList<BlockId> blocks, Stream stream)
    {
        foreach (BlockId block in blocks)
            stream.Write(run.Session.Read(block));
    }
}
