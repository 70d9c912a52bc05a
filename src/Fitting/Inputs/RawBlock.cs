using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// The <see cref="ObservationBlock"/> of some longitudes, latitudes and values, made from their file when it is needed. That
/// costs less than fresh memory or a scratch file would.
/// </summary>
internal sealed record RawBlock(RawRows Rows) : IDistantBlock
{
    // Each of the three columns, and the weights that it lacks, starts with its length in bytes.
    public int Length => sizeof(double) * ((3 * Rows.Count) + 4);

    public void CopyTo(Span<byte> target)
    {
        Span<long> lengths = MemoryMarshal.Cast<byte, long>(target);
        for (int column = 0; column < 4; column++)
            lengths[column * (Rows.Count + 1)] = column < 3 ? (long)sizeof(double) * Rows.Count : 0;
        Rows.Read(MemoryMarshal.Cast<byte, double>(target)[1..], Rows.Count + 1);
    }
}
