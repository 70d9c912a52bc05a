using System.Text;
using Hangfire;
using Starfit.Numerics.Common;

namespace Starfit.Coordinator.Schedules;

/// <summary>The body of a webhook's call. Chat services show <paramref name="Text"/>.</summary>
/// <param name="ModelVersion">The last good version, which stays in place; null where there is none.</param>
internal sealed record RefitAlert(
    string Event, string Text, string Schedule, long Run, Guid? Job, string Error, int? ModelVersion);

/// <summary>
/// The URL that the operator wants told of failed refits. It may hold a secret, so no message repeats it. Users' databases hold
/// the full names of this type and of <see cref="PostAsync"/>: keep both.
/// </summary>
internal sealed class Webhook
{
    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(10);

    private readonly Uri? _url;

    /// <exception cref="InputException">The text is no URL.</exception>
    public Webhook(string? url)
    {
        if (url is not null && !(Uri.TryCreate(url, UriKind.Absolute, out _url) && _url.Scheme is "http" or "https"))
            throw new InputException("`webhook` is not a URL. Give one such as https://alerts.example.org/hooks/starfit.");
    }

    public bool IsSet => _url is not null;

    [JobDisplayName("Call the webhook")]
    [AutomaticRetry(Attempts = 8, DelaysInSeconds = [2, 10, 60, 300, 1800])]
    public async Task PostAsync(string json, CancellationToken cancellation)
    {
        if (_url is null)
            throw new InvalidOperationException("This coordinator has no `webhook`.");
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !_url.IsLoopback };
        using var http = new HttpClient(handler) { Timeout = AnswerTime };
        using var body = new StringContent(json, Encoding.UTF8, "application/json");
        using var request = new HttpRequestMessage(HttpMethod.Post, _url) { Content = body };
        using HttpResponseMessage answer = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        answer.EnsureSuccessStatusCode();
    }
}
