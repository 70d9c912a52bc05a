using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Starfit.Storage;

namespace Starfit.Coordinator.Api;

/// <summary>Ends a request with a status and a sentence for the user.</summary>
internal sealed class RefusalException(int status, string reason) : Exception(reason)
{
    public int Status => status;
}

/// <summary>The shapes of the API's answers.</summary>
internal static class Replies
{
    public static Task JsonAsync<T>(this HttpContext http, T body) =>
        http.Response.WriteAsJsonAsync(body, JobStatus.Json, http.RequestAborted);

    /// <summary><paramref name="next"/> is what to give as <c>after</c> for the next page, and null on the last.</summary>
    public static Task PageAsync<T>(this HttpContext http, IEnumerable<T> items, Guid? next) =>
        http.JsonAsync(new { Items = items, Next = next });

    /// <summary>Problem details, as in RFC 9457.</summary>
    public static Task ProblemAsync(this HttpContext http, int status, string detail)
    {
        http.Response.Clear();
        http.Response.StatusCode = status;
        if (status == StatusCodes.Status401Unauthorized)
            http.Response.Headers.WWWAuthenticate = "Bearer";
        var problem = new { Title = ReasonPhrases.GetReasonPhrase(status), Status = status, Detail = detail };
        return http.Response.WriteAsJsonAsync(problem, JobStatus.Json, "application/problem+json");
    }
}
