using System.Globalization;
using System.Runtime.InteropServices;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Rows;

/// <summary>
/// The usable rows of one input of any format, a batch at a time: it finds the columns, drops and counts what cannot be used,
/// refuses what is wrong, and gives standard coordinates, values and weights.
/// </summary>
internal sealed class RowReader : IDisposable
{
    /// <summary>
    /// netCDF's default fill, which also turns up undeclared, and rounded to six digits, in text made from netCDF.
    /// </summary>
    private const double DefaultFill = 9.96921e36;

    private const int MaxBinaryWidth = 1000;

    private static readonly int[] AllRows = [.. Enumerable.Range(0, Table.BatchRows)];

    private readonly ReadOptions _options;
    private readonly List<Column> _selected;
    private readonly double[][] _batch;
    private readonly double[] _missing;

    /// <summary>The places in the batch of the rows that are still in use.</summary>
    private readonly int[] _kept = new int[Table.BatchRows];

    /// <summary>Takes over a table from <see cref="OpenTable"/>.</summary>
    public RowReader(Table table, IReadOnlyList<CoordinateSystem> domain, ReadOptions options, bool withValues)
    {
        Table = table;
        _options = options;
        Roles = new ColumnRoles(table, domain, options, withValues);
        Column?[] needed = [Roles.Value, .. Roles.Coordinates, Roles.Sigma, Roles.Weight, .. Roles.Filtered];
        _selected = [.. needed.OfType<Column>().Distinct()];
        table.Select(_selected);

        _missing = [.. options.Missing];
        _batch = NewColumns(_selected.Count);
        Given = NewColumns(Roles.Coordinates.Count);
        Coordinates = NewColumns(domain[0].Roles.Count);
        Values = Roles.Value is not null ? new double[Table.BatchRows] : null;
        Weights = (Roles.Sigma ?? Roles.Weight) is null ? null : new double[Table.BatchRows];
    }

    public Table Table { get; }

    public ColumnRoles Roles { get; }

    /// <summary>The rows in the current batch, which may be none.</summary>
    public int Count { get; private set; }

    /// <summary>The coordinates as the file gives them.</summary>
    public double[][] Given { get; }

    /// <summary>The standard coordinates of the domain: on the sphere, longitudes and latitudes in degrees.</summary>
    public double[][] Coordinates { get; }

    public double[]? Values { get; }

    /// <summary>Null where all rows weigh the same.</summary>
    public double[]? Weights { get; }

    public long RowsRead { get; private set; }

    public Dictionary<string, long> Dropped { get; } = [];

    public static RowReader Open(string path, IReadOnlyList<CoordinateSystem> domain, ReadOptions options, bool withValues)
    {
        Table table = OpenTable(path, domain, options, withValues);
        try
        {
            return new RowReader(table, domain, options, withValues);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    /// <summary>Opens the file as <see cref="Open"/> does, but gives its columns no roles.</summary>
    public static Table OpenTable(string path, IReadOnlyList<CoordinateSystem> domain, ReadOptions options, bool withValues)
    {
        // A row of raw doubles has a value unless the user names its coordinates alone, and reaches to the last column mentioned.
        IReadOnlyList<string> coordinates = ColumnRoles.SystemsFor(domain, options.Columns.Keys)[0].Roles;
        bool hasValue = withValues || !coordinates.Append(ColumnNames.Radius).Any(options.Columns.ContainsKey);
        int width = coordinates.Union(options.Columns.Keys).Union(hasValue ? [ColumnNames.Value] : []).Count();
        List<string> names = [];
        foreach (string key in options.Keys())
        {
            if (int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                width = Math.Max(width, Math.Min(number, MaxBinaryWidth));
            else
                names.Add(key);
        }

        return TableFile.Open(path, width, names);
    }

    /// <summary>Moves to the next batch. Returns false at the end of the file.</summary>
    public bool Read()
    {
        Count = Table.Read(_batch);
        if (Count == 0)
            return false;
        RowsRead += Count;
        Array.Copy(AllRows, _kept, Count);

        for (int i = 0; i < Roles.Filtered.Count; i++)
            DropFailing(_options.Filters[i], CellsOf(Roles.Filtered[i]));
        foreach (Column column in Roles.Coordinates)
            DropAbsent(CellsOf(column), DropReason.NoPosition);
        if (Roles.Value is not null)
            DropAbsent(CellsOf(Roles.Value), null);
        if ((Roles.Sigma ?? Roles.Weight) is { } weighting)
            ReadWeights(CellsOf(weighting));

        for (int i = 0; i < Given.Length; i++)
            Gather(CellsOf(Roles.Coordinates[i]), Given[i]);
        if (Roles.Value is not null)
            Gather(CellsOf(Roles.Value), Values!);
        if (Roles.System.Convert(Given, Coordinates, Count) is (int badRow, string cause))
            throw Refuse(_kept[badRow], cause);
        if (RowsRead <= Table.BatchRows && Roles.System.Warning(Given, Count) is { } warning)
            Table.Warnings.Add($"{Table.Name}: {warning}");
        return true;
    }

    /// <summary>
    /// Where the batch lies in a file of raw doubles, if it is two coordinates and a value, just as they stand.
    /// </summary>
    public RawRows? Verbatim()
    {
        Span<byte> Bits(double[] column) => MemoryMarshal.AsBytes(column.AsSpan(0, Count));
        bool IsKept(int axis) => Bits(Given[axis]).SequenceEqual(Bits(Coordinates[axis]));
        return Table is BinaryTable binary && Given.Length == 2 && Weights is null && Roles.Value is { } value
            && binary.LastBatch([.. Roles.Coordinates, value]) is { } rows && rows.Count == Count && IsKept(0) && IsKept(1)
            ? rows
            : null;
    }

    public void Dispose() => Table.Dispose();

    private static double[][] NewColumns(int count) => [.. Enumerable.Range(0, count).Select(_ => new double[Table.BatchRows])];

    private double[] CellsOf(Column column) => _batch[_selected.IndexOf(column)];

    private void DropFailing(RowFilter filter, double[] cells)
    {
        int count = 0;
        foreach (int row in _kept.AsSpan(0, Count))
        {
            if (filter.Passes(cells[row]))
                _kept[count++] = row;
        }

        CountDropped(DropReason.Filtered, Count - count);
        Count = count;
    }

    /// <summary>Drops the rows whose cell has no number, under the given reason or else the cell's own.</summary>
    private void DropAbsent(double[] cells, string? reason)
    {
        bool noneDeclared = _missing.Length == 0;

        // Most batches have no cell that is NaN, infinite or as large as a fill, which costs less to see than a sort by rows.
        if (noneDeclared && Count > 0 && Magnitudes.AreAtMost(cells.AsSpan(0, _kept[Count - 1] + 1), 0.49 * DefaultFill))
            return;

        int count = 0;
        int[] kept = _kept;
        foreach (int row in kept.AsSpan(0, Count))
        {
            if ((noneDeclared && Math.Abs(cells[row]) < 0.5 * DefaultFill) || WhyAbsent(cells[row]) is not { } cause)
                kept[count++] = row;
            else
                CountDropped(reason ?? cause, 1);
        }

        Count = count;
    }

    private string? WhyAbsent(double cell)
    {
        if (double.IsNaN(cell))
            return MissingCell.IsEmpty(cell) ? DropReason.Empty : MissingCell.IsFill(cell) ? DropReason.Fill : DropReason.NaN;
        if (double.IsInfinity(cell))
            return DropReason.Infinite;
        foreach (double missing in _missing)
        {
            if (cell == missing || cell == (float)missing)
                return DropReason.Missing;
        }

        return Math.Abs(cell - DefaultFill) < 1e-6 * DefaultFill ? DropReason.Fill : null;
    }

    private void ReadWeights(double[] cells)
    {
        DropAbsent(cells, DropReason.NoWeight);
        int count = 0;
        foreach (int row in _kept.AsSpan(0, Count))
        {
            double cell = cells[row];
            double weight = Roles.Sigma is null ? cell : 1 / (cell * cell);
            if (cell < 0 || double.IsInfinity(weight))
            {
                throw Refuse(row, Roles.Sigma is null
                    ? FormattableString.Invariant($"weight {cell} is negative. Mend it, or drop such rows with `where`.")
                    : FormattableString.Invariant($"sigma {cell} must be above zero. Mend it, or drop such rows with `where`."));
            }

            if (weight > 0)
            {
                Weights![count] = weight;
                _kept[count++] = row;
            }
        }

        CountDropped(DropReason.ZeroWeight, Count - count);
        Count = count;
    }

    private void Gather(double[] cells, double[] target)
    {
        ReadOnlySpan<int> kept = _kept.AsSpan(0, Count);
        if (kept.IsEmpty || kept[^1] == kept.Length - 1)
        {
            Array.Copy(cells, target, kept.Length);
            return;
        }

        for (int i = 0; i < kept.Length; i++)
            target[i] = cells[kept[i]];
    }

    private void CountDropped(string reason, int rows)
    {
        if (rows > 0)
            Dropped[reason] = Dropped.GetValueOrDefault(reason) + rows;
    }

    private InputException Refuse(int row, string cause) => new($"{Table.Name}, {Table.Locate(row)}: {cause}");
}
