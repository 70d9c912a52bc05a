using Starfit.Fitting.Inputs;

namespace Starfit.Storage.Datasets;

/// <summary>A data set as the HTTP API gives it.</summary>
/// <param name="Rows">The usable rows of all batches.</param>
/// <param name="Coverage">The <see cref="CoverageMap"/> of a data set on the sphere.</param>
internal sealed record Dataset(
    string Name, string Domain, int BatchCount, long Rows, DateTimeOffset CreatedAt, DateTimeOffset? LastAddedAt,
    string? Coverage)
{
    /// <summary>The share of the sphere that lies in cells with data.</summary>
    public double? Covered => Coverage is null ? null : CoverageMap.Share(Coverage);

    /// <summary>In the order added. Null in a list of data sets.</summary>
    public IReadOnlyList<Batch>? Batches { get; init; }
}

/// <summary>The rows of one file.</summary>
/// <param name="Options">The reading options that it was added with.</param>
/// <param name="Date">What a window goes by. Like the time of adding, it is null outside a data set.</param>
internal sealed record Batch(
    Guid Id, string Sha256, IReadOnlyList<string> Options, StoredInput Summary, DateTimeOffset? Date, DateTimeOffset? AddedAt)
{
    public string File => Summary.Name;

    public long Rows => Summary.RowsUsed;
}
