using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;

namespace Starfit.Fitting;

/// <summary>
/// Scattered data to fit. Files are read when the fit starts. Rows without a position or a value, such as NaN, are left out and
/// counted in the model's report.
/// </summary>
public sealed class Observations
{
    private readonly KeyValuePair<string, double[]>[] _columns;

    private Observations(string[] paths, KeyValuePair<string, double[]>[] columns, ReadRequest? options)
    {
        Paths = paths;
        _columns = columns;
        Reading = options ?? new ReadRequest();
    }

    /// <summary>None where the data are arrays.</summary>
    internal IReadOnlyList<string> Paths { get; }

    internal ReadRequest Reading { get; }

    /// <summary>Such as "day1.nc and 9 more".</summary>
    internal string Label =>
        Paths.Count == 0 ? "arrays" : Excerpt.OfFiles(Path.GetFileName(InputStream.NameOf(Paths[0])), Paths.Count);

    /// <summary>Values at points of the sphere. The numbers are copied.</summary>
    /// <param name="longitudes">In degrees.</param>
    /// <param name="latitudes">In degrees, from −90 to 90.</param>
    /// <param name="values">The values there.</param>
    /// <param name="weights">1/σ² for each value; empty for equal weights.</param>
    /// <exception cref="ArgumentException">The lengths differ.</exception>
    public static Observations FromArrays(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, ReadOnlySpan<double> values,
        ReadOnlySpan<double> weights = default)
    {
        List<KeyValuePair<string, double[]>> columns =
            [new("lon", [.. longitudes]), new("lat", [.. latitudes]), new(ColumnNames.Value, [.. values])];
        if (!weights.IsEmpty)
            columns.Add(new(ColumnNames.Weight, [.. weights]));
        return OfTable([.. columns], null);
    }

    /// <summary>
    /// A table of any domain, whose columns are named and read as a file's are: "phi1", "Phi", "phi2" and "value", for example.
    /// The numbers are copied.
    /// </summary>
    /// <exception cref="ArgumentException">There are no columns, or their lengths differ.</exception>
    public static Observations FromColumns(IReadOnlyDictionary<string, double[]> columns, ReadRequest? options = null)
    {
        ArgumentNullException.ThrowIfNull(columns);
        double[] Copy(string name) =>
            columns[name]?.ToArray() ?? throw new ArgumentException($"The column {name} is null.", nameof(columns));
        return OfTable([.. columns.Keys.Select(name => KeyValuePair.Create(name, Copy(name)))], options);
    }

    /// <summary>Any files that <c>starfit fit</c> or <c>starfit odf</c> reads.</summary>
    /// <exception cref="ArgumentException">There is no path, or one is null.</exception>
    public static Observations FromFiles(IEnumerable<string> paths, ReadRequest? options = null)
    {
        ArgumentNullException.ThrowIfNull(paths);
        string[] files = [.. paths.Select(path => path ?? throw new ArgumentException("A path is null.", nameof(paths)))];
        return files.Length > 0
            ? new Observations(files, [], options)
            : throw new ArgumentException("There is no file.", nameof(paths));
    }

    /// <summary>Null where the data are files.</summary>
    internal Table? OpenArrays() => _columns.Length == 0 ? null : new ArrayTable(_columns);

    /// <summary>Hands the rows to a job, and tells the user what is doubtful in them.</summary>
    internal IngestResult Read(ReadOptions options, JobSetup setup)
    {
        using Table? arrays = OpenArrays();
        IngestResult read = arrays is null
            ? setup.Reader(options).ReadObservations(Paths)
            : setup.Reader(options).ReadObservations(new RowReader(arrays, options.Systems(), options, withValues: true));
        foreach (string warning in read.Warnings)
            setup.Warn(warning);
        return read;
    }

    private static Observations OfTable(KeyValuePair<string, double[]>[] columns, ReadRequest? options)
    {
        if (columns.Length == 0)
            throw new ArgumentException("There is no column.", nameof(columns));
        return columns.All(column => column.Value.Length == columns[0].Value.Length)
            ? new Observations([], columns, options)
            : throw new ArgumentException(
                $"The lengths differ: {string.Join(", ", columns.Select(column => $"{column.Key} has {column.Value.Length}"))}.");
    }
}
