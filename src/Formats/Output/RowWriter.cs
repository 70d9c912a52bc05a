using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Starfit.Formats.Output;

/// <summary>Writes rows of coordinates and a value, as raw doubles or as CSV whose numbers read back to the same bits.</summary>
internal sealed class RowWriter
{
    /// <summary>The longest that a double is in its shortest exact form, with the separator after it.</summary>
    private const int MaxCellBytes = 25;

    private readonly Stream _stream;
    private readonly byte[]? _line;

    /// <param name="stream">Should be buffered: each row is one write.</param>
    /// <param name="extension">".csv" or ".f64".</param>
    /// <param name="coordinateNames">Role names such as <c>lon</c>, which need no quoting.</param>
    public RowWriter(Stream stream, string extension, IReadOnlyList<string> coordinateNames)
    {
        _stream = stream;
        if (extension == ".f64")
            return;
        _line = new byte[(coordinateNames.Count + 1) * MaxCellBytes];
        stream.Write(Encoding.UTF8.GetBytes($"{string.Join(',', coordinateNames)},value\n"));
    }

    public void Write(ReadOnlySpan<double> coordinates, double value)
    {
        if (_line is null)
        {
            _stream.Write(MemoryMarshal.AsBytes(coordinates));
            _stream.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<double>(in value)));
            return;
        }

        int length = 0;
        foreach (double coordinate in coordinates)
            length += Format(coordinate, ',', _line.AsSpan(length));
        length += Format(value, '\n', _line.AsSpan(length));
        _stream.Write(_line, 0, length);
    }

    private static int Format(double number, char after, Span<byte> cell)
    {
        number.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture);
        cell[length] = (byte)after;
        return length + 1;
    }
}
