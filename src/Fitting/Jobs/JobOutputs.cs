using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Jobs;

/// <summary>Turns the blocks that a job gave into numbers and grids.</summary>
internal static class JobOutputs
{
    public static byte[] ReadModel(this IBlockSource source, JobResult result) => source.Read(result.Outputs["model"].Single());

    /// <summary>The output "grid", with its companions.</summary>
    public static Grid ReadGrid(
        this IBlockSource source, JobResult result, GridSpec spec, FieldLabel label, IReadOnlyList<Companion> companions) =>
        new(spec, source.ReadValues(result.Outputs["grid"], spec.Nodes), label)
        {
            Companions = [.. companions.Select(each => (each, source.ReadValues(result.Outputs[each.Name], spec.Nodes)))],
        };

    /// <summary>Joins the blocks of an output, which must hold the given number of doubles.</summary>
    public static double[] ReadValues(this IBlockSource source, IReadOnlyList<BlockId> blocks, int count)
    {
        double[] values = GC.AllocateUninitializedArray<double>(count);
        Span<byte> rest = MemoryMarshal.AsBytes(values.AsSpan());
        foreach (BlockId id in blocks)
        {
            byte[] block = source.Read(id);
            block.CopyTo(rest);
            rest = rest[block.Length..];
        }

        return rest.IsEmpty ? values : throw new ComputationException("The job gave too few values.");
    }

    public static void CopyBlocks(this IBlockSource source, IReadOnlyList<BlockId> blocks, Stream stream)
    {
        foreach (BlockId block in blocks)
            stream.Write(source.Read(block));
    }

    public static IEnumerable<string> Warnings(this JobResult result) =>
        (result.Report["warnings"] as JsonArray ?? []).Select(warning => warning!.ToString());
}
