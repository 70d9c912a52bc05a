using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;

namespace Starfit.Storage.Jobs;

/// <summary>What the database knows of a job. As JSON it is the job of the HTTP API.</summary>
internal sealed record JobStatus
{
    public static IReadOnlyList<string> States { get; } = ["queued", "running", "succeeded", "failed", "cancelled"];

    public required Guid Id { get; init; }

    /// <summary>One of <see cref="States"/>.</summary>
    public required string State { get; init; }

    /// <summary>The name of the spec's type; null while the inputs arrive.</summary>
    public string? Kind { get; init; }

    /// <summary>Where its observations came from, such as "day1.nc and 9 more".</summary>
    public string? Inputs { get; init; }

    /// <summary>What an unfinished job lacks: inputs, workers, memory (a worker with enough), or nothing.</summary>
    public string? WaitingFor { get; init; }

    /// <summary>The least <c>memory</c> that a worker needs for this job, as estimated.</summary>
    public long MemoryBytes { get; init; }

    public int Retries { get; init; }

    /// <summary>Until when a failed or cancelled job keeps its blocks, and so can be retried.</summary>
    public DateTime? RetryUntil { get; init; }

    public int UnitsDone { get; init; }

    /// <summary>The units of the stages so far. It grows as the plan adds stages.</summary>
    public int UnitsTotal { get; init; }

    /// <summary>The latest stage.</summary>
    public StageProgress? Stage { get; init; }

    public required IReadOnlyDictionary<string, int> UnitsByWorker { get; init; }

    public DateTime CreatedAt { get; init; }

    public DateTime? StartedAt { get; init; }

    public DateTime? FinishedAt { get; init; }

    public JobFailure? Error { get; init; }

    public JsonObject? Report { get; init; }

    public IReadOnlyDictionary<string, IReadOnlyList<BlockId>>? Outputs { get; init; }
}
