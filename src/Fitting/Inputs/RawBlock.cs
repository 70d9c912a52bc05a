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
    private static readonly byte[] Header = ObservationBlock.Header(Schema.Of(2, ColumnNames.Value));

    // Each of the three columns starts with its length in bytes.
    public int Length => Header.Length + (sizeof(double) * 3 * (Rows.Count + 1));

    public void CopyTo(Span<byte> target)
    {
        Header.CopyTo(target);
        Span<double> columns = MemoryMarshal.Cast<byte, double>(target[Header.Length..]);
        for (int column = 0; column < 3; column++)
            columns[column * (Rows.Count + 1)] = BitConverter.Int64BitsToDouble((long)sizeof(double) * Rows.Count);
        Rows.Read(columns[1..], Rows.Count + 1);
    }
}
