using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Fitting;

namespace Starfit.Storage.Schedules;

/// <summary>A fit that is repeated. As JSON it is the schedule of the HTTP API, and the body that creates one.</summary>
/// <remarks>The serialiser lets null through to the members outside the constructor, where it counts as left out.</remarks>
/// <param name="Arguments">The fit as the words of a command, from <c>fit</c> on. A new schedule needs only one form.</param>
/// <param name="WindowDays">If set, only the batches dated within so many days are fitted.</param>
/// <param name="Keep">How many versions of the model stay.</param>
internal sealed record Schedule(
    string Name, string Cron, IReadOnlyList<string>? Arguments = null, string Timezone = "UTC", int? WindowDays = null,
    int Keep = Schedule.UsualKeep)
{
    public const int UsualKeep = 30;

    /// <summary>Such as <c>dataset:ssh</c>.</summary>
    public IReadOnlyList<string> Inputs { get; init => field = value ?? []; } = [];

    /// <summary>Only the domain counts, since a data set's rows were read when they were added.</summary>
    public ReadRequest Reading { get; init => field = value ?? new(); } = new();

    public FitRequest Request { get; init => field = value ?? new(); } = new();

    public bool Paused { get; init; }

    public DateTimeOffset? NextRun { get; init; }

    public ScheduleRun? LastRun { get; init; }
}

/// <summary>One turn of a schedule.</summary>
/// <param name="Trigger">cron or manual.</param>
/// <param name="State">queued, running, succeeded, skipped, failed or cancelled.</param>
/// <param name="Version">That of the model which it published.</param>
/// <param name="Reason">Why it published none.</param>
internal sealed record ScheduleRun(
    long Id, string Schedule, string Trigger, string State, Guid? Job, int? Version, string? Reason, DateTimeOffset CreatedAt,
    DateTimeOffset? FinishedAt, long? RowsRead, long? RowsUsed, double? ResidualRms);

/// <summary>What went into a model.</summary>
/// <param name="Product">The version of Starfit.</param>
/// <param name="Batches">In the order in which the fit took them.</param>
internal sealed record Provenance(
    string Product, IReadOnlyList<string> Arguments, int? WindowDays, IReadOnlyList<BatchOrigin> Batches);

/// <summary>A batch as a model remembers it, even after its removal.</summary>
internal sealed record BatchOrigin(
    string Dataset, Guid Id, string File, string Sha256, IReadOnlyList<string> Options, long RowsRead, long RowsUsed, int Blocks);

/// <summary>One version of a model. Lists leave out the provenance and the report.</summary>
internal sealed record ModelVersion(
    string Name, int Version, Guid Job, DateTimeOffset CreatedAt, long Bytes, long? RowsUsed, double? ResidualRms,
    Provenance? Provenance = null, JsonObject? Report = null);

/// <summary>What the last good run of a schedule left, as blocks of its job.</summary>
internal sealed record StoredCheckpoint(
    Guid Job, int Format, IReadOnlyDictionary<string, IReadOnlyList<BlockId>> Parts, Provenance Provenance);
