using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Starfit.Formats.Grids;
using Starfit.Formats.Parquet;
using Starfit.Formats.Tables;

namespace Starfit.Formats.Output;

/// <summary>Writes rows of numbers, as raw doubles, as Parquet, or as CSV whose numbers read back to the same bits.</summary>
internal sealed class RowWriter
{
    /// <summary>The longest that a double is in its shortest exact form, with the separator after it.</summary>
    private const int MaxCellBytes = 25;

    private readonly Stream _stream;
    private readonly byte[]? _line;
    private readonly ParquetWriter? _parquet;

    /// <param name="stream">Should be buffered: each row is one write.</param>
    /// <param name="extension">One of the <see cref="Extensions"/>.</param>
    /// <param name="names">The columns: names such as <c>lon</c>, which need no quoting.</param>
    public RowWriter(Stream stream, string extension, IReadOnlyList<string> names)
    {
        _stream = stream;
        _parquet = extension == ".parquet" ? new ParquetWriter(stream, names) : null;
        if (extension != ".csv")
            return;
        _line = new byte[names.Count * MaxCellBytes];
        stream.Write(Encoding.UTF8.GetBytes($"{string.Join(',', names)}\n"));
    }

    public static string[] Extensions => [".csv", ".parquet", ".f64"];

    public void Write(ReadOnlySpan<double> row)
    {
        if (_parquet is not null)
        {
            _parquet.Write(row);
            return;
        }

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

    /// <summary>Ends the table, which Parquet needs. It alone has room for the units and the origin of the values.</summary>
    public void Finish(FieldLabel? label = null, IEnumerable<Companion>? companions = null)
    {
        List<(string Key, string? Text)> facts = [];
        if (label is not null)
        {
            facts = [.. label.Provenance(), ("long_name", label.Name), (ParquetTable.UnitsKey + ColumnNames.Value, label.Units)];
            facts.AddRange((companions ?? []).Select(each => (ParquetTable.UnitsKey + each.Name, each.Label(label).Units)));
        }

        _parquet?.Finish(facts.Where(fact => fact.Text is not null)!);
    }

    private static int Format(double number, char after, Span<byte> cell)
    {
        number.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture);
        cell[length] = (byte)after;
        return length + 1;
    }
}
