using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Formats.Grids;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Inputs;

/// <summary>The observations, the box around their sites, and what the user should be told.</summary>
internal sealed record IngestResult(ObservationSet Data, Region Extent, IReadOnlyList<string> Warnings);

/// <summary>
/// Turns input files into blocks, on the submitter's machine. Files are read side by side, but no block spans two files and all
/// sums are taken in the files' order, so the result does not depend on the number of threads.
/// </summary>
/// <param name="store">Takes a block, as <see cref="IJobSession.AddInput"/> does.</param>
internal sealed class Ingest(Func<byte[], BlockId> store, ReadOptions options)
{
    private const string StageTitle = "Reading";
    private const int ProgressSteps = 100;

    public int Threads { get; init; } = 1;

    /// <summary>Takes a block that stays in its file, where the job runs on this machine.</summary>
    public Func<IDistantBlock, BlockId>? Refer { get; init; }

    public IProgress<StageProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Where inputs such as <c>dataset:ssh</c> are; null without a cluster.</summary>
    public IDatasetSource? Datasets { get; init; }

    public static InputException IdleOptions() =>
        new("A data set's rows were read when they were added. Give `value`, `where` and the like to 'starfit dataset add'.");

    public IngestResult ReadObservations(IReadOnlyList<string> paths)
    {
        if (options.SaysHowToRead() && paths.All(path => DatasetIn(path) is not null))
            throw IdleOptions();
        if (paths.Count(path => path == InputStream.StandardInput) > 1)
            throw new InputException("Standard input can be read only once. Give '-' once.");
        return Combine(ReadSideBySide(paths));
    }

    /// <summary>Reads a file whose blocks are to outlast any job.</summary>
    public (StoredInput Input, IReadOnlyList<string> Warnings) ReadForStore(string path)
    {
        FileResult file = ReadSideBySide([path])[0];
        (ObservationSet data, Region extent, IReadOnlyList<string> warnings) = Combine([file]);
        return (new StoredInput(
            file.Label, data.Domain, data.Blocks.Count, data.RowsRead, data.RowsDropped, file.Values.ToNumbers(), extent,
            data.ValueName, data.Units, file.Weighted, data.Where), warnings);
    }

    /// <summary>Reads one input that is already open.</summary>
    public IngestResult ReadObservations(RowReader reader)
    {
        int stepsDone = 0;
        void Advance(int steps) => Progress?.Report(new StageProgress(StageTitle, stepsDone += steps, ProgressSteps));
        return Combine([ReadFile(reader, new BlockBuilder(store), Advance)]);
    }

    /// <summary>The path of a file with an input's rows, for a reader that needs one.</summary>
    public string FileOf(string input) => DatasetIn(input) is { } name ? Datasets!.Export(name) : input;

    /// <summary>Reads positions without values, in the order of the file.</summary>
    public PointSet ReadPoints(string path)
    {
        using RowReader reader = RowReader.Open(FileOf(path), options.Systems(), options, withValues: false);
        var points = new PointSet([.. reader.Roles.System.Roles, .. reader.Values is null ? [] : new[] { ColumnNames.Radius }]);
        try
        {
            BlockBuilder builder = new(store) { ValueRole = ColumnNames.Radius };
            while (reader.Read())
            {
                Cancellation.ThrowIfCancellationRequested();
                builder.Add(reader);
                points.Keep(reader);
                Progress?.Report(new StageProgress(StageTitle, (int)(ProgressSteps * reader.Table.Progress), ProgressSteps));
            }

            points.Finish(builder.Finish(), reader);
            points.Rows.RequireSome(reader.Table.Name);
            return points;
        }
        catch
        {
            points.Dispose();
            throw;
        }
    }

    /// <summary>Null for a file.</summary>
    private string? DatasetIn(string input) => (IDatasetSource.NameIn(input), Datasets) switch
    {
        (null, { AllowsFiles: false }) => throw new InputException($"The coordinator reads no file '{input}'. Use dataset:NAME."),
        (not null, null) => throw new InputException($"{input} is on a cluster. Give `server` URL or set STARFIT_SERVER."),
        (var name, _) => name,
    };

    private IngestResult Combine(FileResult[] files)
    {
        ValueSummary values = new();
        SiteExtent extent = new();
        foreach (FileResult file in files)
        {
            values.Add(file.Values);
            extent.Add(file.Extent);
        }

        RowCounts rows = RowCounts.Sum(files.Select(file => file.Rows));
        string subject = files.Length == 1 ? files[0].Name : $"The {files.Length} inputs";
        rows.RequireSome(subject);
        if (!double.IsFinite(values.Mean) || Math.Max(-values.Minimum, values.Maximum) > 1e150)
        {
            throw new InputException(
                $"{subject}: the values or weights are too large to square. Rescale them, or drop fills with `missing`.");
        }

        var data = new ObservationSet
        {
            Blocks = [.. files.SelectMany(file => file.Blocks)],
            RowsRead = rows.Read,
            RowsUsed = rows.Used,
            RowsDropped = rows.Dropped,
            Mean = values.Mean,
            Minimum = values.Minimum,
            Maximum = values.Maximum,
            TotalWeight = values.TotalWeight,
            ValueName = files[0].ValueName,
            Units = files[0].Units,
            Inputs = Excerpt.OfFiles(files[0].Label, files.Length),
            Where = files.All(file => file.Where == files[0].Where) ? files[0].Where : null,
            Domain = options.Domain,
        };
        Region region = options.Domain == Domain.Sphere ? extent.ToRegion() : new(0, 360, -90, 90);
        return new IngestResult(data, region, [.. Warnings(files, values)]);
    }

    private static IEnumerable<string> Warnings(FileResult[] files, ValueSummary values)
    {
        foreach (string warning in files.SelectMany(file => file.Warnings).Take(5))
            yield return warning;

        FileResult first = files[0];
        if (first.Units is not null && files.FirstOrDefault(file => (file.Units ?? first.Units) != first.Units) is { } other)
            yield return $"{first.Name} is in {first.Units} but {other.Name} is in {other.Units}. Values are used as they stand.";
        StringComparer anyCase = StringComparer.OrdinalIgnoreCase;
        if (files.FirstOrDefault(file => !anyCase.Equals(file.ValueName, first.ValueName)) is { } renamed)
            yield return $"The value is '{first.ValueName}' in {first.Name} but '{renamed.ValueName}' in {renamed.Name}.";
        if (files.FirstOrDefault(file => file.Weighted != first.Weighted) is { } unlike)
            yield return $"Only one of {first.Name} and {unlike.Name} has sigma or weight. Rows without either weigh 1.";
        foreach (double fill in values.SuspectedFills())
        {
            yield return FormattableString.Invariant(
                $"The value {fill} lies far from all others. If it marks a gap, give `missing` {fill}.");
        }
    }

    private FileResult[] ReadSideBySide(IReadOnlyList<string> paths)
    {
        var results = new FileResult[paths.Count];
        int stepsDone = 0;
        void Advance(int steps) =>
            Progress?.Report(new StageProgress(StageTitle, Interlocked.Add(ref stepsDone, steps), ProgressSteps * paths.Count));

        using var builders = new ThreadLocal<BlockBuilder>(() => new BlockBuilder(store, Refer));
        using var team = new ThreadTeam(Threads);
        team.Run(paths.Count, Threads, index =>
        {
            if (DatasetIn(paths[index]) is { } name)
            {
                results[index] = FileResult.Of(Datasets!.Attach(name), options);
                return;
            }

            using RowReader reader = RowReader.Open(paths[index], options.Systems(), options, withValues: true);
            results[index] = ReadFile(reader, builders.Value!, Advance);
        });
        return results;
    }

    private FileResult ReadFile(RowReader reader, BlockBuilder builder, Action<int> advance)
    {
        ValueSummary values = new();
        SiteExtent extent = new();
        int reported = 0;
        while (reader.Read())
        {
            Cancellation.ThrowIfCancellationRequested();
            int count = reader.Count;
            values.Add(reader.Values.AsSpan(0, count), reader.Weights is null ? [] : reader.Weights.AsSpan(0, count));
            if (options.Domain == Domain.Sphere)
                extent.Add(reader.Coordinates[0].AsSpan(0, count), reader.Coordinates[1].AsSpan(0, count));
            builder.Add(reader);
            if (Progress is not null && (int)(ProgressSteps * reader.Table.Progress) is int steps && steps > reported)
            {
                advance(steps - reported);
                reported = steps;
            }
        }

        advance(ProgressSteps - reported);
        Column value = reader.Roles.Value!;
        return new FileResult(reader.Table.Name, builder.Finish(), RowCounts.Of(reader), values, extent)
        {
            ValueName = value.Name == "" ? ColumnNames.Value : value.Name,
            Units = value.Units,
            Weighted = reader.Weights is not null,
            Warnings = reader.Table.Warnings,
            Where = options.Filters.Count == 0 ? null : string.Join(" and ", options.Filters),
        };
    }
}
