using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>Blocks that are bare doubles.</summary>
internal static class VectorBlocks
{
    public static byte[] ToBlock(this double[] vector) => MemoryMarshal.AsBytes(vector.AsSpan()).ToArray();

    public static ReadOnlySpan<double> AsDoubles(this byte[] block) => MemoryMarshal.Cast<byte, double>(block);

    public static double[] ReadVector(this IUnitContext context, BlockId id) => context.Read(id).AsDoubles().ToArray();

    /// <summary>Adds blocks in the order given, which is what makes a job's bits independent of its workers.</summary>
    public static double[] Add(IEnumerable<byte[]> blocks)
    {
        double[]? sum = null;
        foreach (byte[] block in blocks)
            Vectors.Add(sum ??= new double[block.Length / sizeof(double)], block.AsDoubles());
        return sum!;
    }
}
