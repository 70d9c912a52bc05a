using System.Text.Unicode;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Text;

/// <summary>
/// A table of delimited or blank-separated text. Every row must have as many cells as the table has columns, since a row that
/// lacks one cannot tell which.
/// </summary>
internal sealed class TextTable : Table
{
    private readonly InputStream _stream;
    private readonly LineReader _lines;
    private readonly TextLayout _layout;
    private readonly long[] _lineNumbers = new long[BatchRows];
    private readonly List<Range> _cells = [];

    /// <summary>For each column, its place in a batch, or -1 if it is not read.</summary>
    private readonly int[] _slots;
    private char? _decimalMark;

    public TextTable(InputStream stream, IReadOnlyCollection<string> wantedNames)
        : base(stream.Name)
    {
        _stream = stream;
        _lines = new LineReader(stream);
        _layout = new TextLayout(Name, _lines.Preview(), wantedNames);
        _decimalMark = _layout.DecimalMark;
        _slots = new int[Columns.Count];
        Array.Fill(_slots, -1);
        for (int line = 1; line < _layout.FirstDataLine; line++)
            _lines.TryRead(out _);
    }

    public override string Format
    {
        get
        {
            string separator = (char)_layout.Separator switch
            {
                ',' => "commas",
                ';' => "semicolons",
                '\t' => "tabs",
                '|' => "bars",
                _ => "blanks",
            };
            string encoding = _lines.Encoding is null ? "" : _lines.Encoding.WebName.ToUpperInvariant() + " ";
            return $"{(_stream.IsCompressed ? "gzipped " : "")}{encoding}text parted by {separator}, "
                + $"{(_decimalMark == ',' ? "decimal commas, " : "")}{(HasNames ? "" : "no header, ")}"
                + $"data from line {_layout.FirstDataLine}";
        }
    }

    public override IReadOnlyList<Column> Columns => _layout.Columns;

    public override bool HasNames => _layout.HasNames;

    public override double Progress => _stream.Progress;

    /// <summary>While the mark is open, one that no cell holds leaves all but whole numbers to the careful parser.</summary>
    private byte PlainMark => (byte)(_decimalMark ?? (_layout.Separator == ';' ? '\n' : '.'));

    public override void Select(IReadOnlyList<Column> columns)
    {
        for (int slot = 0; slot < columns.Count; slot++)
            _slots[columns[slot].Number - 1] = slot;
    }

    public override int Read(double[][] batch)
    {
        int row = 0;
        while (row < BatchRows && _lines.TryRead(out ReadOnlySpan<byte> line))
        {
            _lineNumbers[row] = _lines.Number;
            if (TryReadPlainRow(line, batch, row) || TryReadAnyRow(line, batch, row))
                row++;
        }

        return row;
    }

    public override string Locate(int row) => $"line {_lineNumbers[row]}";

    public override void Dispose() => _stream.Dispose();

    /// <summary>The fast path: parses numbers where they stand, and gives up on whatever is out of the ordinary.</summary>
    private bool TryReadPlainRow(ReadOnlySpan<byte> line, double[][] batch, int row)
    {
        byte separator = _layout.Separator;
        byte mark = PlainMark;
        int[] slots = _slots;
        int at = 0;
        if (mark == separator)
            return false;
        for (int column = 0; column < slots.Length; column++)
        {
            while (at < line.Length && Cells.IsPadding(line[at], separator))
                at++;
            if (at >= line.Length)
                return false;

            if (slots[column] >= 0)
            {
                at = PlainNumber.Parse(line, at, mark, out batch[slots[column]][row]);
                if (at < 0)
                    return false;
            }
            else if (line[at] == '"')
            {
                at = Cells.AfterClosingQuote(line, at);
                if (at < 0)
                    return false;
            }
            else if (line[at] is (byte)'#' or (byte)'%' or (byte)'>')
            {
                return false;
            }
            else
            {
                int length = line[at..].IndexOfAny(separator, separator == Cells.Blanks ? (byte)'\t' : separator);
                at = length < 0 ? line.Length : at + length;
            }

            if (column + 1 < slots.Length && (at >= line.Length || !Cells.IsSeparator(line[at++], separator)))
                return false;
        }

        while (at < line.Length && Cells.IsPadding(line[at], separator))
            at++;
        return at == line.Length;
    }

    /// <summary>Reads a row with all care. Returns false for a line that holds no data.</summary>
    private bool TryReadAnyRow(ReadOnlySpan<byte> line, double[][] batch, int row)
    {
        // Files that were joined end to end repeat their byte-order mark and their header.
        line = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
        if (Cells.IsEmpty(line) || Cells.IsComment(line) || line.SequenceEqual(_layout.Header))
            return false;

        for (int joined = 0; !Cells.TrySplit(line, _layout.Separator, _cells); joined++)
        {
            if (joined == 100 || !_lines.TryExtend(out line))
                throw Refuse(row, "a quote is never closed. Close it or remove it.");
        }

        int count = _cells.Count;
        while (count > _slots.Length && line[_cells[count - 1]].IsEmpty)
            count--;
        if (count != _slots.Length)
        {
            string mend = count < _slots.Length ? "Write NaN for a missing number, and part numbers that touch."
                : _layout.Separator == '|' && !Utf8.IsValid(line)
                    ? "In an East Asian code page, half a letter may look like a bar. Save the file as UTF-8."
                    : "Remove the extra ones, or quote text that holds the separator.";
            throw Refuse(row, $"{count} {(count == 1 ? "field" : "fields")} where the table has {_slots.Length} columns. {mend}");
        }

        for (int column = 0; column < count; column++)
        {
            if (_slots[column] >= 0)
                batch[_slots[column]][row] = Parse(line[_cells[column]], column, row);
        }

        return true;
    }

    private double Parse(ReadOnlySpan<byte> bytes, int column, int row)
    {
        if (bytes.IsEmpty)
            return MissingCell.Empty;
        if (bytes.SequenceEqual("NaN"u8))
            return double.NaN;
        if (PlainNumber.Parse(bytes, 0, PlainMark, out double number) == bytes.Length)
            return number;

        // After whole numbers only, the first mark in a table with semicolons decides.
        string cell = Cells.Decode(bytes);
        if (_decimalMark is null && _layout.Separator == ';')
            _decimalMark = NumberText.MarkOf(cell);
        if (NumberText.TryParse(cell, _decimalMark ?? '.', out number) || NumberText.TryParseMissing(cell, out number)
            || (_layout.HoldsAngles[column] && AngleText.TryParse(cell, out number)))
        {
            return number;
        }

        if (TextIsMissing)
            return MissingCell.Empty;

        string mend = NumberText.MarkOf(cell) is not null || (cell.Contains('.') && cell.Contains(','))
            ? $"Use the decimal mark '{_decimalMark ?? '.'}' throughout, and no thousands separators."
            : "Write a plain number, or NaN for a missing one.";
        throw Refuse(row, $"'{Excerpt.Of(cell)}' in {Columns[column].Label} is not a number. {mend}");
    }

    private InputException Refuse(int row, string cause) => new($"{Name}, {Locate(row)}: {cause}");
}
