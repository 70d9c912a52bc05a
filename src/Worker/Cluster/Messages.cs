using Starfit.Fitting.Jobs;
using Starfit.Storage.Jobs;

namespace Starfit.Worker.Cluster;

/// <summary>
/// What nodes say to each other: ids, never data. Any message may be lost or late, since the roll call and the database
/// put that right.
/// </summary>
internal interface IClusterMessage;

/// <summary>A message that reaches a worker through its shard.</summary>
internal interface IShardedMessage : IClusterMessage
{
    /// <summary>New each time that a worker joins.</summary>
    Guid Worker { get; }
}

/// <summary>Worker to supervisor, every second. The answer is a <see cref="RollCall"/> or a <see cref="Refusal"/>.</summary>
internal sealed record Hello(Guid Worker, string Version, Guid Database) : IClusterMessage;

internal sealed record Refusal(string Reason) : IClusterMessage;

/// <summary>Takes the route that units take, so a <see cref="WorkerStatus"/> in answer shows that they would arrive.</summary>
internal sealed record RollCall(Guid Worker) : IShardedMessage;

/// <summary><paramref name="Units"/> are those in hand; <paramref name="Jobs"/> are those that it caches for.</summary>
internal sealed record WorkerStatus(Guid Worker, string Name, int Threads, IReadOnlyList<UnitId> Units, IReadOnlyList<Guid> Jobs)
    : IClusterMessage
{
    /// <summary>Whether it takes no more units, because it is to stop.</summary>
    public bool Draining { get; init; }

    /// <summary>The cores that it has lately kept busy.</summary>
    public double Load { get; init; }

    public long MemoryBytes { get; init; }

    public long MemoryBudgetBytes { get; init; }

    public long BytesRead { get; init; }

    public long BytesWritten { get; init; }
}

internal sealed record Goodbye(Guid Worker) : IClusterMessage;

internal sealed record RunUnit(Guid Worker, UnitId Unit) : IShardedMessage;

/// <summary>The end of an attempt, after <paramref name="Took"/> on a compute thread.</summary>
internal sealed record UnitEnded(Guid Worker, UnitId Unit, UnitOutcome Outcome, TimeSpan Took, JobFailure? Failure = null)
    : IClusterMessage;

internal enum UnitOutcome
{
    /// <summary>The database has the result, from this attempt or another.</summary>
    Done,

    /// <summary>Stopped through no fault of the unit's, as by an outage of the database or the end of its job.</summary>
    Interrupted,

    Failed,
}

/// <summary>Supervisor to workers: the blocks of this stage will not be read again.</summary>
internal sealed record StageReleased(Guid Job, string Stage) : IClusterMessage;

/// <summary>Supervisor to workers: stop this job's units and drop what is cached for it.</summary>
internal sealed record JobEnded(Guid Job) : IClusterMessage;
