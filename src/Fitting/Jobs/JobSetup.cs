using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Grids;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Jobs;

/// <summary>What the submitter of a job offers to those who plan it.</summary>
/// <param name="Store">Takes an input block, as <see cref="IJobSession.AddInput"/> does.</param>
/// <param name="MemoryBytes">What the work may take.</param>
internal sealed record JobSetup(Func<byte[], BlockId> Store, long MemoryBytes, Action<string> Warn)
{
    /// <summary>The session, where the job runs in this process.</summary>
    public LocalJobSession? Local { get; init; }

    public int Threads { get; init; } = 1;

    public IProgress<StageProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Where inputs such as <c>dataset:ssh</c> are; null without a cluster.</summary>
    public IDatasetSource? Datasets { get; init; }

    public Ingest Reader(ReadOptions options) => new(Store, options)
    {
        Threads = Threads,
        Refer = Local is null ? null : Local.AddInput,
        Progress = Progress,
        Cancellation = Cancellation,
        Datasets = Datasets,
    };

    /// <summary>Refuses a grid that could not be held, with this many numbers a node, while it is written.</summary>
    public void RequireRoom(GridSpec grid, int fields = 1)
    {
        long bytes = 2L * grid.Nodes * fields * sizeof(double);
        if (bytes > MemoryBytes)
        {
            throw new InputException(
                $"A grid of {grid.Columns} by {grid.Rows} nodes needs about {ByteSize.Format(bytes)} of memory, and "
                + $"{ByteSize.Format(MemoryBytes)} is allowed. Give a larger `step` or raise `memory`.");
        }
    }
}
