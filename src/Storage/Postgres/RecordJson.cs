using System.Text.Json;
using System.Text.Json.Serialization;
using Starfit.Fitting.Jobs;

namespace Starfit.Storage.Postgres;

/// <summary>How records are written as JSON, in the database and in the HTTP API alike.</summary>
internal static class RecordJson
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new BlockIdConverter() },
    };
}
