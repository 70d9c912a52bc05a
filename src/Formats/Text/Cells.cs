using System.Text;
using System.Text.Unicode;

namespace Starfit.Formats.Text;

/// <summary>Splits a line of a text table into cells.</summary>
internal static class Cells
{
    /// <summary>As a separator, stands for any run of spaces and tabs.</summary>
    public const byte Blanks = (byte)' ';

    /// <summary>Whether the line is a <c>#</c> or <c>%</c> comment, or one of GMT's <c>&gt;</c> segment headers.</summary>
    public static bool IsComment(ReadOnlySpan<byte> line) =>
        line.TrimStart(" \t"u8) is [(byte)'#' or (byte)'%' or (byte)'>', ..] text && !IsSpreadsheetError(text);

    /// <summary>Whether the line holds nothing, as a spreadsheet's row of bare separators and a ruled line do.</summary>
    public static bool IsEmpty(ReadOnlySpan<byte> line) => line.TrimStart(" \t,;|\""u8).IsEmpty
        || (!line.ContainsAnyInRange((byte)'0', (byte)'9') && (line.IndexOf("---"u8) >= 0 || line.IndexOf("==="u8) >= 0));

    /// <summary>
    /// Finds the cells, without their padding and quotes. Returns false if a quote is still open at the end of the line.
    /// </summary>
    public static bool TrySplit(ReadOnlySpan<byte> line, byte separator, List<Range> cells)
    {
        cells.Clear();
        for (int at = 0; ; at++)
        {
            while (at < line.Length && IsPadding(line[at], separator))
                at++;
            if (separator == Blanks && (at >= line.Length || (line[at] == '#' && !IsSpreadsheetError(line[at..]))))
                return true;

            int start = at;
            bool quoted = at < line.Length && line[at] == '"';
            if (quoted && (at = AfterClosingQuote(line, at)) < 0)
                return false;
            int afterQuote = at;
            while (at < line.Length && !IsSeparator(line[at], separator))
                at++;
            int end = at;
            while (end > start && IsPadding(line[end - 1], separator))
                end--;
            cells.Add(quoted && end == afterQuote ? (start + 1)..(end - 1) : start..end);
            if (at == line.Length)
                return true;
        }
    }

    /// <summary>The cells as text; none if a quote is left open.</summary>
    public static string[] Split(byte[] line, byte separator)
    {
        List<Range> cells = [];
        if (!TrySplit(line, separator, cells))
            return [];
        string[] texts = new string[cells.Count];
        for (int i = 0; i < texts.Length; i++)
            texts[i] = Decode(line.AsSpan(cells[i]));
        return texts;
    }

    /// <summary>A cell as text. Bytes that are not UTF-8 are taken for Windows-1252, which includes Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> cell) =>
        (Utf8.IsValid(cell) ? Encoding.UTF8 : Legacy()).GetString(cell).Replace("\"\"", "\"").Trim().Trim('\uFEFF');

    public static bool IsPadding(byte letter, byte separator) => letter == ' ' || (letter == '\t' && separator != '\t');

    public static bool IsSeparator(byte letter, byte separator) => letter == separator || (letter == '\t' && separator == Blanks);

    /// <summary>The place after the quoted text that begins at the given one, or -1 if it does not end.</summary>
    public static int AfterClosingQuote(ReadOnlySpan<byte> line, int at)
    {
        // A doubled quote closes the text and opens it again.
        while (at < line.Length && line[at] == '"')
        {
            int length = line[(at + 1)..].IndexOf((byte)'"');
            if (length < 0)
                return -1;
            at += length + 2;
        }

        return at;
    }

    private static bool IsSpreadsheetError(ReadOnlySpan<byte> text) =>
        text.StartsWith("#N/A"u8) || text.StartsWith("#DIV/0!"u8) || text.StartsWith("#NUM!"u8) || text.StartsWith("#VALUE!"u8);

    private static Encoding Legacy() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
}
