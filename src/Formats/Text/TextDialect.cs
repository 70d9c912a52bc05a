using Starfit.Numerics.Common;

namespace Starfit.Formats.Text;

/// <summary>A line of a text table that is not empty: its number from 1, and its bytes.</summary>
internal sealed record SampleLine(int Number, byte[] Bytes);

/// <summary>Works out, from the first lines of a text table, what parts its cells and what marks its decimals.</summary>
internal static class TextDialect
{
    /// <summary>Enough rows to outvote an odd one; each costs start-up time for every separator that is tried.</summary>
    private const int Votes = 24;

    /// <summary>
    /// The separator, or null if none gives rows of numbers. The rarer a letter is in other uses, the sooner it is believed.
    /// </summary>
    public static byte? FindSeparator(IReadOnlyList<SampleLine> lines)
    {
        List<SampleLine> voters = [.. lines.TakeLast(Votes)];
        byte[] separators = [(byte)';', (byte)'\t', (byte)'|', (byte)',', Cells.Blanks];
        List<string[]>[] rows = [.. separators.Select(separator => NumericRows(voters, separator))];
        int most = rows.Max(found => found.Count);
        List<string[]> byBlanks = rows[^1];
        for (int i = 0; most > 0; i++)
        {
            if (2 * rows[i].Count <= most)
                continue;
            bool blanksFitBetter = separators[i] switch
            {
                // Tabs that only line the columns up, or that alternate with spaces.
                (byte)'\t' => IsRectangular(byBlanks)
                    && (!IsRectangular(rows[i]) || byBlanks.Count > rows[i].Count
                        || rows[i].Any(row => row.Any(HoldsSeveralNumbers))),

                // Decimal commas between blanks.
                (byte)',' => byBlanks.Count >= rows[i].Count && NumericShare(byBlanks) > NumericShare(rows[i]),
                _ => false,
            };
            return blanksFitBetter ? Cells.Blanks : separators[i];
        }

        return null;
    }

    /// <summary>The decimal mark of the rows, or null if they hold whole numbers only.</summary>
    public static char? FindDecimalMark(string name, IReadOnlyList<(int Number, string[] Cells)> rows, byte separator)
    {
        int points = 0;
        List<string> commas = [];
        HashSet<int> commaColumns = [];
        int firstLine = 0;
        foreach ((int number, string[] cells) in rows)
        {
            for (int column = 0; column < cells.Length; column++)
            {
                char? mark = NumberText.MarkOf(cells[column]);
                if (mark == '.')
                {
                    points++;
                }
                else if (mark == ',')
                {
                    firstLine = commas.Count == 0 ? number : firstLine;
                    commas.Add(cells[column]);
                    commaColumns.Add(column);
                }
            }
        }

        if (points >= commas.Count)
            return points > 0 ? '.' : null;

        // Coordinates have no thousands, so commas in all columns but one must be decimal.
        if (separator != ';' && commaColumns.Count < rows[0].Cells.Length - 1 && commas.All(NumberText.MayGroupThousands))
        {
            throw new InputException(
                $"{name}, line {firstLine}: the comma in '{commas[0]}' may mark decimals or thousands. "
                + "Save the file with decimal points and no thousands separators.");
        }

        return ',';
    }

    private static List<string[]> NumericRows(List<SampleLine> lines, byte separator) =>
    [
        .. lines.Where(line => separator == Cells.Blanks || line.Bytes.Contains(separator))
            .Select(line => Cells.Split(line.Bytes, separator))
            .Where(cells => cells.Count(NumberText.IsNumber) >= 2),
    ];

    private static bool IsRectangular(List<string[]> rows) => rows.Count > 0 && rows.All(row => row.Length == rows[0].Length);

    private static bool HoldsSeveralNumbers(string cell) =>
        cell.Split(' ', StringSplitOptions.RemoveEmptyEntries) is { Length: > 1 } parts && parts.All(NumberText.IsNumber);

    private static double NumericShare(List<string[]> rows) =>
        (double)rows.Sum(row => row.Count(NumberText.IsNumber)) / rows.Sum(row => row.Length);
}
