using Starfit.Engine.Blocks;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Inputs;

/// <summary>The blocks of one input, and what one pass over it tells.</summary>
internal sealed record FileResult(
    string Name, List<BlockRef<ObservationBlock>> Blocks, RowCounts Rows, ValueSummary Values, SiteExtent Extent)
{
    public required string ValueName { get; init; }

    public required string? Units { get; init; }

    public required bool Weighted { get; init; }

    public required List<string> Warnings { get; init; }

    /// <summary>The name without its folder.</summary>
    public string Label { get; init; } = Path.GetFileName(Name);

    /// <summary>The tests that its rows passed, if any.</summary>
    public required string? Where { get; init; }

    /// <summary>A data set as one input.</summary>
    /// <exception cref="InputException">It lies on another domain than the options name.</exception>
    public static FileResult Of(Snapshot snapshot, ReadOptions options)
    {
        StoredInput first = snapshot.Batches[0];
        if (first.Domain != options.Domain)
        {
            string has = first.Domain.ToString().ToLowerInvariant();
            string wanted = options.Domain.ToString().ToLowerInvariant();
            throw new InputException(
                $"{snapshot.Name} has the domain {has}, and this command takes {wanted}. Give `domain` {has}.");
        }

        ValueSummary values = new();
        SiteExtent extent = new();
        foreach (StoredInput batch in snapshot.Batches)
        {
            values.Add(ValueSummary.Of(batch.Values));
            extent.Add(batch.Extent);
        }

        IEnumerable<int> inputs = Enumerable.Range(snapshot.FirstInput, snapshot.Batches.Sum(batch => batch.Blocks));
        RowCounts rows = RowCounts.Sum(snapshot.Batches.Select(batch => new RowCounts(batch.RowsRead, batch.RowsDropped)));
        return new FileResult(snapshot.Name, [.. inputs.Select(BlockId.Input).As<ObservationBlock>()], rows, values, extent)
        {
            ValueName = first.ValueName,
            Units = first.Units,
            Weighted = snapshot.Batches.Any(batch => batch.Weighted),
            Warnings = [],
            Where = snapshot.Batches.All(batch => batch.Where == first.Where) ? first.Where : null,
            Label = snapshot.Name,
        };
    }
}
