using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;

namespace Starfit.Storage;

/// <summary>What the database knows of a job. As JSON it is the job of the HTTP API.</summary>
internal sealed record JobStatus
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new BlockIdConverter() },
    };

    public required Guid Id { get; init; }

    /// <summary>queued, running, succeeded, failed or cancelled.</summary>
    public required string State { get; init; }

    /// <summary>The name of the spec's type; null while the inputs arrive.</summary>
    public string? Kind { get; init; }

    /// <summary>What an unfinished job lacks: inputs, workers, or nothing.</summary>
    public string? WaitingFor { get; init; }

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
