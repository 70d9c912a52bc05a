using Starfit.Engine.Blocks;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Inputs;

/// <summary>The usable rows of the inputs, as blocks in the order read, and what is known of them after one pass.</summary>
internal sealed record ObservationSet
{
    /// <summary>Each has at least one row.</summary>
    public required IReadOnlyList<BlockRef<ObservationBlock>> Blocks { get; init; }

    public required long RowsRead { get; init; }

    public required long RowsUsed { get; init; }

    public required IReadOnlyDictionary<string, long> RowsDropped { get; init; }

    /// <summary>The weighted mean of the values.</summary>
    public required double Mean { get; init; }

    public required double Minimum { get; init; }

    public required double Maximum { get; init; }

    /// <summary>The sum of the weights; a row without one counts 1.</summary>
    public required double TotalWeight { get; init; }

    public required string ValueName { get; init; }

    public string? Units { get; init; }

    /// <summary>Where the rows came from, such as "day1.nc and 9 more". It names no folder.</summary>
    public string? Inputs { get; init; }

    /// <summary>The tests that the rows passed, if any.</summary>
    public string? Where { get; init; }

    public Domain Domain { get; init; }

    public RowCounts Counts() => new(RowsRead, RowsDropped);

    public InputSummary Summary() => new(Inputs, RowsRead, RowsUsed, RowsDropped);
}

/// <summary>What a job reads, for people. Its rows are known only where they are an <see cref="ObservationSet"/>.</summary>
internal sealed record InputSummary(
    string? Inputs, long? RowsRead = null, long? RowsUsed = null, IReadOnlyDictionary<string, long>? RowsDropped = null);

/// <summary>A job that can tell what it reads.</summary>
internal interface IDescribesInputs
{
    InputSummary? DescribeInputs();
}
