using Microsoft.AspNetCore.Http;

namespace Starfit.Coordinator.Api;

/// <summary>What the <see cref="OpenApiDocument"/> says of a route. Give it to the route with <c>WithMetadata</c>.</summary>
/// <param name="Summary">What the route does.</param>
/// <param name="Answer">The type whose JSON it answers with; null for another kind of answer, or none.</param>
/// <param name="Parameters">Those that are not in its path.</param>
internal sealed record Operation(string Summary, Type? Answer, params Parameter[] Parameters)
{
    public const string Json = "application/json";
    public const string Bytes = "application/octet-stream";

    public int Status { get; init; } = StatusCodes.Status200OK;

    /// <summary>The media type of the request's body, where it has one.</summary>
    public string? Body { get; init; }

    /// <summary>The media type of an answer that is not JSON.</summary>
    public string? Gives { get; init; }

    /// <summary>Only describes: the <see cref="RequestGuard"/> decides.</summary>
    public bool NeedsToken { get; init; } = true;
}

/// <summary><paramref name="Type"/> is a type of JSON Schema.</summary>
internal sealed record Parameter(string Name, string Type, string Description)
{
    public string In { get; init; } = "query";
}
