using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Starfit.Storage.Postgres;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Api;

/// <summary>Reads the parts of a request, and refuses those that are malformed.</summary>
internal static class Requests
{
    public const int UsualPage = 50;
    public const int LargestPage = 500;

    private static readonly JsonSerializerOptions Strict = new(RecordJson.Options)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    public static string Route(this HttpContext http, string name) => (string)http.Request.RouteValues[name]!;

    public static string? Query(this HttpContext http, string name) => http.Request.Query[name];

    public static T? Query<T>(this HttpContext http, string name, T least, T most)
        where T : struct, INumber<T> => http.Query(name) is { } text ? Number(text, name, least, most) : null;

    public static async Task<T> BodyAsync<T>(this HttpContext http)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(http.Request.Body, Strict, http.RequestAborted)
                ?? throw new JsonException("It is null.");
        }
        catch (JsonException error)
        {
            throw new RefusalException(Status400BadRequest, $"The body is not the JSON that this route takes: {error.Message}");
        }
    }

    /// <summary>A parameter that holds a JSON object. Where there is none, it is an empty one.</summary>
    public static T QueryJson<T>(this HttpContext http, string name)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(http.Query(name) ?? "{}", Strict) ?? throw new JsonException("It is null.");
        }
        catch (JsonException error)
        {
            throw new RefusalException(Status400BadRequest, $"'{name}' is not the JSON that this route takes: {error.Message}");
        }
    }

    public static Guid JobId(this HttpContext http) => JobId(http.Route("id"));

    public static Guid JobId(string text) =>
        Guid.TryParse(text, out Guid id) ? id : throw new RefusalException(Status400BadRequest, "That is not the id of a job.");

    public static T Number<T>(string text, string name, T least, T most)
        where T : struct, INumber<T> =>
        T.TryParse(text, CultureInfo.InvariantCulture, out T value) && value >= least && value <= most
            ? value
            : throw new RefusalException(Status400BadRequest, $"{name} must be a number from {least} to {most}.");
}
