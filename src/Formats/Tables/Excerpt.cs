namespace Starfit.Formats.Tables;

/// <summary>Makes text from a file fit to be quoted in a message: short, and on one line.</summary>
internal static class Excerpt
{
    private const int MaxLength = 48;
    private const int MaxItems = 24;

    public static string Of(string text)
    {
        string start = string.Concat(text.Take(MaxLength).Select(letter => char.IsControl(letter) ? '?' : letter));
        return text.Length > MaxLength ? start + "..." : start;
    }

    /// <summary>How reports and titles name a command's inputs.</summary>
    public static string OfFiles(string first, int count) => count == 1 ? first : $"{first} and {count - 1} more";

    public static string Of(IEnumerable<Column> columns)
    {
        List<string> labels = [.. columns.Select(column => column.Label)];
        string start = string.Join(", ", labels.Take(MaxItems));
        return labels.Count > MaxItems ? $"{start} and {labels.Count - MaxItems} more (starfit info lists them)" : start;
    }
}
