using System.Runtime.InteropServices;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tables;

/// <summary>A <c>.f64</c> file: rows of little-endian doubles, and nothing that tells how many make a row.</summary>
internal sealed class BinaryTable(InputStream stream, int width) : Table(stream.Name)
{
    private readonly double[] _rows = new double[width * BatchRows];
    private readonly RawFile? _file = stream.Describe(width);
    private int[] _selected = [];
    private long _firstRow;
    private int _count;

    public override string Format => $"rows of {width} little-endian doubles";

    public override IReadOnlyList<Column> Columns { get; } =
        [.. Enumerable.Range(1, width).Select(number => new Column(number, ""))];

    public override bool HasNames => false;

    public override double Progress => stream.Progress;

    public override void Select(IReadOnlyList<Column> columns) => _selected = [.. columns.Select(column => column.Number - 1)];

    public override int Read(double[][] batch)
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(_rows.AsSpan());
        _firstRow += _count;
        (_count, int spare) =
            Math.DivRem(stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false), width * sizeof(double));
        if (spare != 0)
        {
            throw new InputException(
                $"{Name} ends inside {Locate(_count)}, so it is cut short or its rows are not {width} doubles long. "
                + "Describe other rows with `columns`, such as lon=1,lat=2 for points without values.");
        }

        for (int slot = 0; slot < _selected.Length; slot++)
            RawRows.Pick(_rows.AsSpan(_selected[slot]), width, batch[slot].AsSpan(0, _count));
        return _count;
    }

    /// <summary>Where some columns of the last batch lie; null if the file cannot be read again.</summary>
    public RawRows? LastBatch(IEnumerable<Column> columns) =>
        _file is null ? null : new RawRows(_file, [.. columns.Select(column => column.Number - 1)], _firstRow, _count);

    public override string Locate(int row) => $"row {_firstRow + row + 1}";

    public override void Dispose() => stream.Dispose();
}
