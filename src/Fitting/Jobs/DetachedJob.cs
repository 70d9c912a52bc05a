using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Grids;

namespace Starfit.Fitting.Jobs;

/// <summary>
/// A job whose submitter does not wait, with what a later command needs in order to write its result to a file.
/// </summary>
internal sealed record DetachedJob(JobSpec Job, Delivery Delivery) : JobSpec, IDescribesInputs
{
    /// <summary>The output that keeps <see cref="Delivery.Coordinates"/> beyond the job's end.</summary>
    public const string CoordinatesOutput = "coordinates";

    public override double UnitMemory() => Job.UnitMemory();

    public InputSummary? DescribeInputs() => (Job as IDescribesInputs)?.DescribeInputs();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        JobResult result = await Job.RunAsync(context);
        return Delivery.Grid is not null ? result : result with
        {
            Outputs =
                new Dictionary<string, IReadOnlyList<BlockId>>(result.Outputs) { [CoordinatesOutput] = Delivery.Coordinates },
        };
    }
}

/// <summary>How a job's numbers make a grid, or else a table.</summary>
/// <param name="Label">Null where the job's report tells it.</param>
/// <param name="Companions">The outputs that go beside the values.</param>
internal sealed record Delivery(FieldLabel? Label, IReadOnlyList<Companion> Companions)
{
    public GridSpec? Grid { get; init; }

    public IReadOnlyList<string> CoordinateNames { get; init; } = [];

    /// <summary>Input blocks with the table's coordinates as they were given: doubles, row after row.</summary>
    public IReadOnlyList<BlockId> Coordinates { get; init; } = [];
}
