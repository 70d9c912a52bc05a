using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tables;

/// <summary>
/// An open input file, seen as columns of numbers that are read once, a batch at a time. It gives them no meaning.
/// </summary>
internal abstract class Table(string name) : IDisposable
{
    /// <summary>The most rows that one call of <see cref="Read"/> gives; a few such columns fit the second-level cache.</summary>
    public const int BatchRows = 1 << 13;

    public const int MaxColumns = 10_000;

    public const long MaxRows = 1L << 36;

    /// <summary>Up to this many rows, a file may be as small as it likes.</summary>
    private const long FreeRows = 1 << 28;

    private const int MaxRowsPerByte = 1000;

    /// <summary>What messages call the file.</summary>
    public string Name { get; } = name;

    /// <summary>How the file is laid out, for people.</summary>
    public abstract string Format { get; }

    public abstract IReadOnlyList<Column> Columns { get; }

    /// <summary>False where only their order tells what the columns are.</summary>
    public virtual bool HasNames => true;

    /// <summary>True where the coordinates depend on which column is the value.</summary>
    public virtual bool ValuesOwnCoordinates => false;

    /// <summary>Whether <see cref="Select"/> may be called again, to read other columns from the start.</summary>
    public virtual bool CanRestart => false;

    /// <summary>Whether text where a number is needed counts as an empty cell, and is not refused.</summary>
    public bool TextIsMissing { get; set; }

    /// <summary>The share of the file that has been read, from 0 to 1; 0 where its length is unknown.</summary>
    public abstract double Progress { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>Finds a column by its name, in any case, or by its number from 1.</summary>
    public virtual Column? Find(string key)
    {
        if (int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
            return number >= 1 && number <= Columns.Count ? Columns[number - 1] : null;
        List<Column> exact = [.. Columns.Where(column => column.Name == key)];
        return Only(exact.Count > 0 ? exact : [.. Columns.Where(column => column.IsCalled(key))], key);
    }

    /// <summary>Finds the column that plays a role, such as <c>lat</c>, for the given value column where one is known.</summary>
    public virtual Column? FindRole(string role, Column? value) =>
        Only([.. Columns.Where(column => column != value && ColumnNames.RoleOf(column.Name) == role)], role);

    /// <summary>The columns that could be the value, were they not needed for something else.</summary>
    public virtual IEnumerable<Column> ValueCandidates() => Columns.Where(column =>
        column is { Text: null, Name: not "", Units: not (ColumnNames.DegreesEast or ColumnNames.DegreesNorth) });

    /// <summary>Chooses the distinct columns to read. Call it before <see cref="Read"/>.</summary>
    public abstract void Select(IReadOnlyList<Column> columns);

    /// <summary>
    /// Fills one array for each selected column, and returns the number of rows: 0 at the end. A cell without a number is a
    /// <see cref="MissingCell"/>.
    /// </summary>
    public abstract int Read(double[][] batch);

    /// <summary>Where a row of the last batch stands in the file, such as "line 12".</summary>
    public abstract string Locate(int row);

    public abstract void Dispose();

    /// <summary>Refuses a small file that declares more unwritten or constant rows than could be read in time.</summary>
    protected void RequirePlausible(string subject, long rows, long fileBytes)
    {
        long most = Math.Clamp(MaxRowsPerByte * fileBytes, FreeRows, MaxRows);
        if (rows > most)
        {
            throw new InputException(FormattableString.Invariant(
                $"{Name}: {subject} declares more than {most:N0} rows, the limit for a file of its size. Split the file."));
        }
    }

    private Column? Only(List<Column> found, string key) => found.Count <= 1
        ? found.FirstOrDefault()
        : throw new InputException(
            $"{Name}: columns {string.Join(" and ", found.Select(column => $"{column.Number} ({column.Label})"))} could each be "
            + $"'{key}'. Choose one by its number with `columns`.");
}
