using System.Text.Json.Serialization;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Inputs;

/// <summary>What is known of a file whose rows are stored as blocks: all that a fit needs before it reads them.</summary>
/// <param name="Values">The numbers of its <see cref="ValueSummary"/>.</param>
/// <param name="Where">The tests that the rows passed, if any.</param>
internal sealed record StoredInput(
    string Name, [property: JsonConverter(typeof(JsonStringEnumConverter<Domain>))] Domain Domain, int Blocks, long RowsRead,
    IReadOnlyDictionary<string, long> RowsDropped, double[] Values, Region Extent, string ValueName, string? Units,
    bool Weighted, string? Where)
{
    public long RowsUsed => RowsRead - RowsDropped.Values.Sum();
}

/// <summary>
/// Stored inputs whose blocks have become a job's inputs, one after another from <paramref name="FirstInput"/>.
/// </summary>
internal sealed record Snapshot(string Name, int FirstInput, IReadOnlyList<StoredInput> Batches);

/// <summary>The data sets that a job can take as inputs.</summary>
internal interface IDatasetSource
{
    const string Prefix = "dataset:";

    /// <summary>False on a server, whose files are not the caller's to name.</summary>
    bool AllowsFiles { get; }

    /// <summary>The name in an input such as <c>dataset:ssh</c>; null for a file.</summary>
    static string? NameIn(string input) => input.StartsWith(Prefix, StringComparison.Ordinal) ? input[Prefix.Length..] : null;

    /// <summary>Gives the job the data set as it is now, without copying it. It has at least one batch.</summary>
    Snapshot Attach(string name);

    /// <summary>Writes the data set's rows to a scratch file that lasts as long as this source, and returns its path.</summary>
    string Export(string name);
}
