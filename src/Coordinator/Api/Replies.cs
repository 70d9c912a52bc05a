using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Starfit.Storage.Postgres;

namespace Starfit.Coordinator.Api;

/// <summary>Ends a request with a status and a sentence for the user.</summary>
internal sealed class RefusalException(int status, string reason) : Exception(reason)
{
    public int Status => status;

    /// <summary>Set where the same request will soon succeed.</summary>
    public int? RetryAfterSeconds { get; init; }
}

/// <summary>
/// A part of a list. <paramref name="Next"/> is what to give as <c>after</c> for the rest, and null at the end.
/// </summary>
internal sealed record Page<T>(IReadOnlyList<T> Items, string? Next);

/// <summary>Problem details, as in RFC 9457.</summary>
internal sealed record Problem(string Title, int Status, string Detail);

/// <summary>The shapes of the API's answers.</summary>
internal static class Replies
{
    public static Task JsonAsync<T>(this HttpContext http, T body) =>
        http.Response.WriteAsJsonAsync(body, RecordJson.Options, http.RequestAborted);

    /// <summary>Reads the page that the request's <c>limit</c> asks for.</summary>
    /// <param name="http">The request.</param>
    /// <param name="read">Reads at most so many items, from the one after the request's <c>after</c>.</param>
    /// <param name="key">Gives what stands for an item as <c>after</c>.</param>
    public static async Task<Page<T>> PageAsync<T>(
        this HttpContext http, Func<int, Task<IReadOnlyList<T>>> read, Func<T, object> key)
    {
        int limit = http.Query("limit", 1, Requests.LargestPage) ?? Requests.UsualPage;
        IReadOnlyList<T> items = await read(limit + 1);
        string? next = items.Count > limit ? Convert.ToString(key(items[limit - 1]), CultureInfo.InvariantCulture) : null;
        return new Page<T>([.. items.Take(limit)], next);
    }

    public static Task ProblemAsync(this HttpContext http, RefusalException refusal)
    {
        http.Response.Clear();
        http.Response.StatusCode = refusal.Status;
        http.Response.Headers.XContentTypeOptions = "nosniff";
        http.Response.Headers.RetryAfter = refusal.RetryAfterSeconds?.ToString(CultureInfo.InvariantCulture);
        if (refusal.Status == StatusCodes.Status401Unauthorized)
            http.Response.Headers.WWWAuthenticate = "Bearer";
        var problem = new Problem(ReasonPhrases.GetReasonPhrase(refusal.Status), refusal.Status, refusal.Message);
        return http.Response.WriteAsJsonAsync(problem, RecordJson.Options, "application/problem+json");
    }
}
