using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Text;

/// <summary>What the first lines of a text table tell of it: its dialect, its columns, and where the data begin.</summary>
internal sealed class TextLayout
{
    private const int SampleRows = 200;

    /// <summary>How many comment lines above the data may hold the column names.</summary>
    private const int CommentReach = 4;

    private readonly IReadOnlyCollection<string> _wantedNames;
    private readonly List<SampleLine> _lines = [];
    private readonly List<SampleLine> _comments = [];
    private readonly List<string[]> _rows;

    public TextLayout(string name, IEnumerable<byte[]> preview, IReadOnlyCollection<string> wantedNames)
    {
        _wantedNames = wantedNames;
        int number = 0;
        foreach (byte[] line in preview.TakeWhile(_ => _lines.Count < SampleRows))
        {
            number++;
            if (!Cells.IsEmpty(line))
                (Cells.IsComment(line) ? _comments : _lines).Add(new SampleLine(number, line));
        }

        Separator = TextDialect.FindSeparator(_lines) ?? throw NoRows(name);
        _rows = [.. _lines.Select(line => Cells.Split(line.Bytes, Separator))];
        int width = UsualWidth();
        (int header, int first) = FindStart(width);
        FirstDataLine = _lines[first].Number;
        Header = header < 0 ? null : _lines[header].Bytes;

        string[]? headings = header < 0 ? FindCommentedHeadings(width) : Headings(_lines[header].Bytes, width);
        HasNames = header >= 0 || (headings?.Any(heading => Role(heading) is "lon" or "lat" or "colat" or "x") ?? false);
        width = header < 0 ? width : Array.FindLastIndex(headings!, heading => heading != "") + 1;
        if (width > Table.MaxColumns)
        {
            throw new InputException(
                $"{name}, line {FirstDataLine}: {width} columns, and the limit is {Table.MaxColumns}. Give one row a line.");
        }

        List<string[]> data = _rows[first..];
        string[]? units = header >= 0 && first == header + 2 ? _rows[header + 1] : null;
        string[][] columns = [.. Enumerable.Range(0, width).Select(index => CellsOf(index, data))];
        HoldsAngles = [.. columns.Select(cells => 2 * cells.Count(cell => AngleText.TryParse(cell, out _)) > cells.Length)];
        Columns = [.. columns.Select((cells, index) => Describe(index, headings?[index] ?? "", units, cells))];
        DecimalMark =
            TextDialect.FindDecimalMark(name, [.. data.Select((cells, i) => (_lines[first + i].Number, cells))], Separator);
    }

    public byte Separator { get; }

    /// <summary>Null while only whole numbers have been seen.</summary>
    public char? DecimalMark { get; }

    public int FirstDataLine { get; }

    /// <summary>The header line, unless there is none or it is a comment.</summary>
    public byte[]? Header { get; }

    public bool HasNames { get; }

    public IReadOnlyList<Column> Columns { get; }

    /// <summary>For each column, whether most of its cells are <see cref="AngleText"/>.</summary>
    public bool[] HoldsAngles { get; }

    private static string? Role(string heading) => ColumnNames.RoleOf(ColumnNames.Split(heading).Name);

    /// <summary>The cells of a column that are not missing.</summary>
    private static string[] CellsOf(int index, List<string[]> data) =>
        [.. data.Where(row => index < row.Length && !NumberText.IsMissing(row[index])).Select(row => row[index])];

    private Column Describe(int index, string heading, string[]? unitsRow, string[] cells)
    {
        (string name, string? units) = ColumnNames.Split(heading);
        string? below = unitsRow?.ElementAtOrDefault(index)?.Trim('(', ')', '[', ']') is { Length: > 0 } cell ? cell : null;
        char? hemisphere =
            HoldsAngles[index] ? cells.Select(AngleText.Hemisphere).FirstOrDefault(each => each is not null) : null;
        return new Column(index + 1, name)
        {
            Heading = heading,
            Units = hemisphere switch
            {
                'N' or 'S' => ColumnNames.DegreesNorth,
                'E' or 'W' => ColumnNames.DegreesEast,
                _ => units ?? below,
            },
            Text = HoldsAngles[index] || cells.Any(each => NumberText.IsNumber(each) && !AngleText.TryParse(each, out _))
                ? null
                : cells.FirstOrDefault(),
        };
    }

    private InputException NoRows(string name) => new(_lines.Count switch
    {
        0 => $"{name} holds no rows.",
        1 => $"{name}, line {_lines[0].Number}: '{Excerpt.Of(Cells.Decode(_lines[0].Bytes))}' is no row of numbers, "
            + "and none follows.",
        _ => $"{name}, line {_lines[1].Number}: expected plain numbers parted by commas, semicolons, tabs or blanks, "
            + $"not '{Excerpt.Of(Cells.Decode(_lines[1].Bytes))}'.",
    });

    /// <summary>The commonest number of cells in a row of numbers; of two that are as common, the first seen.</summary>
    private int UsualWidth()
    {
        Dictionary<int, int> counts = [];
        int usual = 0;
        foreach (string[] row in _rows.Where(row => row.Where(NumberText.IsNumber).Skip(1).Any()))
        {
            counts[row.Length] = counts.GetValueOrDefault(row.Length) + 1;
            if (counts[row.Length] > counts.GetValueOrDefault(usual))
                usual = row.Length;
        }

        return usual;
    }

    /// <summary>
    /// The places in the sample of the header (-1 for none) and of the first row. What lies above them is a title. A line that
    /// might be a broken row counts as a row, so that it is refused and not skipped.
    /// </summary>
    private (int Header, int First) FindStart(int width)
    {
        bool IsRow(string[] row) => row.Length > 0
            && (row.All(cell => NumberText.StartsAsNumber(cell) || NumberText.IsMissing(cell))
                || row.Take(2).Count(NumberText.IsNumber) == 2
                || (row.Length == width && row.Count(NumberText.IsNumber) >= 2));

        int header = -1;
        for (int i = 0; i + 1 < _rows.Count; i++)
        {
            if (IsRow(_rows[i]) && (header >= 0 || _rows[i].Count(NumberText.IsNumber) == width || IsRow(_rows[i + 1])))
                break;
            if (!IsRow(_rows[i]) && NamesColumns(Headings(_lines[i].Bytes, width)))
                header = i;
        }

        if (header >= 0)
        {
            string[] next = _rows[header + 1];
            bool unitsFollow = header + 2 < _rows.Count && next.Length > 0 && !IsRow(next) && !next.Any(NumberText.IsNumber);
            return (header, header + (unitsFollow ? 2 : 1));
        }

        int first = _rows.FindIndex(IsRow);
        return (first > 0 && Headings(_lines[first - 1].Bytes, width).Length == width ? first - 1 : -1, first);
    }

    private string[]? FindCommentedHeadings(int width) => _comments
        .Where(comment => comment.Number < FirstDataLine)
        .TakeLast(CommentReach)
        .Select(comment => Headings(comment.Bytes.AsSpan().TrimStart(" \t#%"u8).ToArray(), width))
        .LastOrDefault(headings => headings.Length == width && NamesColumns(headings));

    private bool NamesColumns(string[] headings) =>
        headings.Count(heading => Role(heading) is not null) >= 2
        || headings.Any(heading => _wantedNames.Contains(ColumnNames.Split(heading).Name, StringComparer.OrdinalIgnoreCase));

    /// <summary>
    /// Splits a header. People type headers by hand, so one that does not split as the data do is tried as loose words.
    /// </summary>
    private string[] Headings(byte[] line, int width)
    {
        string[] cells = Cells.Split(line, Separator);
        if (cells.Length == width && !cells.Contains("|"))
            return cells;

        // R's write.table gives no heading to the quoted row numbers.
        if (cells.Length == width - 1 && Separator is Cells.Blanks or (byte)'\t' && line is [(byte)'"', ..]
            && _lines[^1].Bytes is [(byte)'"', ..] && _rows[^1] is [string first, ..] && first.All(char.IsAsciiDigit))
        {
            return ["", .. cells];
        }

        List<string> words = [];
        foreach (string word in Cells.Decode(line).Split([' ', '\t', ',', ';', '|'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (words.Count > 0 && word[0] is '(' or '[')
                words[^1] += " " + word;
            else
                words.Add(word);
        }

        bool loose = Separator is Cells.Blanks or (byte)'\t'
            || (cells.Length == 1 && words.Count(word => Role(word) is not null) >= 2);
        return loose && words.Count == width ? [.. words] : cells;
    }
}
