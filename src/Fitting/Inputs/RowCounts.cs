using System.Text.Json.Nodes;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Inputs;

/// <summary>How many rows were read, and how many of them were dropped, by reason.</summary>
internal sealed record RowCounts(long Read, IReadOnlyDictionary<string, long> Dropped)
{
    public static RowCounts None { get; } = new(0, new Dictionary<string, long>());

    public long Used => Read - Dropped.Values.Sum();

    public static RowCounts Of(RowReader reader) => new(reader.RowsRead, reader.Dropped);

    public static RowCounts Sum(IEnumerable<RowCounts> parts) => parts.Aggregate(None, (sum, part) => sum + part);

    public static RowCounts operator +(RowCounts a, RowCounts b)
    {
        Dictionary<string, long> dropped = [];
        foreach (RowCounts part in new[] { a, b })
        {
            foreach ((string reason, long rows) in part.Dropped)
                dropped[reason] = dropped.GetValueOrDefault(reason) + rows;
        }

        return new RowCounts(a.Read + b.Read, dropped);
    }

    public void AddTo(JsonObject report)
    {
        report["rows_read"] = Read;
        report["rows_used"] = Used;
        JsonObject reasons = [];
        foreach (string reason in Dropped.Keys.Order(StringComparer.Ordinal))
            reasons[reason] = Dropped[reason];
        report["rows_dropped"] = reasons;
        report["rows_merged"] ??= new JsonObject();
    }

    /// <exception cref="InputException">No row is left.</exception>
    public void RequireSome(string subject)
    {
        if (Used > 0)
            return;
        string reasons = string.Join(", ", Dropped.Select(pair => $"{pair.Key}: {pair.Value}"));
        throw new InputException(Read == 0
            ? $"{subject}: there are no rows."
            : $"{subject}: all {Read} rows were dropped ({reasons}). Check `value`, `columns`, `where` and `missing`.");
    }
}
