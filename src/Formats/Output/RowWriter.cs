using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Starfit.Formats.Output;

/// <summary>Writes rows of numbers, as raw doubles or as CSV whose numbers read back to the same bits.</summary>
internal sealed class RowWriter
{
    /// <summary>The longest that a double is in its shortest exact form, with the separator after it.</summary>
    private const int MaxCellBytes = 25;

    private readonly Stream _stream;
    private readonly byte[]? _line;

    /// <param name="stream">Should be buffered: each row is one write.</param>
    /// <param name="extension">".csv" or ".f64".</param>
    /// <param name="names">The columns: names such as <c>lon</c>, which need no quoting.</param>
    public RowWriter(Stream stream, string extension, IReadOnlyList<string> names)
    {
        _stream = stream;
        if (extension == ".f64")
            return;
        _line = new byte[names.Count * MaxCellBytes];
        stream.Write(Encoding.UTF8.GetBytes($"{string.Join(',', names)}\n"));
    }

    public void Write(ReadOnlySpan<double> row)
    {
        if (_line is null)
        {
            _stream.Write(MemoryMarshal.AsBytes(row));
            return;
        }

        int length = 0;
        for (int i = 0; i < row.Length; i++)
            length += Format(row[i], i + 1 < row.Length ? ',' : '\n', _line.AsSpan(length));
        _stream.Write(_line, 0, length);
    }

    private static int Format(double number, char after, Span<byte> cell)
    {
        number.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture);
        cell[length] = (byte)after;
        return length + 1;
    }
}
