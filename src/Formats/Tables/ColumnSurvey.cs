namespace Starfit.Formats.Tables;

/// <summary>How many of a column's cells hold a finite number and how many do not, and the range of those that do.</summary>
internal sealed class ColumnSurvey
{
    /// <summary>The most columns that are surveyed in one pass, which holds a batch of each.</summary>
    private const int MaxColumns = 500;

    public long Numbers { get; private set; }

    public long Missing { get; private set; }

    public double Minimum { get; private set; } = double.PositiveInfinity;

    public double Maximum { get; private set; } = double.NegativeInfinity;

    private bool IsEmpty => Numbers + Missing == 0;

    /// <summary>Reads all of a table that has just been opened. Gives an entry for each column; null for one not read.</summary>
    public static ColumnSurvey?[] Of(Table table)
    {
        table.TextIsMissing = true;
        List<Column> numeric = [.. table.Columns.Where(column => column.Text is null)];
        Dictionary<Column, ColumnSurvey> surveys = numeric.ToDictionary(column => column, _ => new ColumnSurvey());
        foreach (Column[] group in table.CanRestart ? numeric.Chunk(1) : numeric.Chunk(MaxColumns).Take(1))
        {
            table.Select(group);
            double[][] batch = [.. group.Select(_ => new double[Table.BatchRows])];
            for (int rows; (rows = table.Read(batch)) > 0;)
            {
                for (int slot = 0; slot < group.Length; slot++)
                    surveys[group[slot]].Add(batch[slot].AsSpan(0, rows));
            }
        }

        return [.. table.Columns.Select(column => surveys.GetValueOrDefault(column) is { IsEmpty: false } found ? found : null)];
    }

    private void Add(ReadOnlySpan<double> cells)
    {
        double low = Minimum;
        double high = Maximum;
        int missing = 0;
        foreach (double cell in cells)
        {
            if (!double.IsFinite(cell))
            {
                missing++;
                continue;
            }

            if (cell < low)
                low = cell;
            if (cell > high)
                high = cell;
        }

        Minimum = low;
        Maximum = high;
        Missing += missing;
        Numbers += cells.Length - missing;
    }
}
