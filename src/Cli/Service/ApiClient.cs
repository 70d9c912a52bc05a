using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Starfit.Numerics;

namespace Starfit.Cli.Service;

/// <summary>The coordinator's HTTP API. Every failure becomes one sentence for the user.</summary>
internal sealed class ApiClient : IDisposable
{
    private readonly HttpClient _http;
    private readonly string _server;
    private volatile bool _hasAnswered;

    public ApiClient(Uri server, string? token)
    {
        if (!server.IsAbsoluteUri || server.Scheme is not ("http" or "https"))
            throw new InputException("--server is not a URL. Give one such as http://127.0.0.1:8080.");
        if (token?.Any(letter => letter is < ' ' or > '~') == true)
            throw new InputException(
                "STARFIT_TOKEN holds a line break or a letter outside ASCII. Set it to the coordinator's token.");

        _server = server.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !server.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };
        _http = new HttpClient(handler) { BaseAddress = new Uri(_server + "/api/v1/"), Timeout = TimeSpan.FromMinutes(10) };
        if (!string.IsNullOrEmpty(token))
            _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", "Bearer " + token);
    }

    /// <summary>How long a server that has answered before may be away, as during a restart.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>Where to tell the user what the wait is for.</summary>
    public TextWriter Notices { get; init; } = Console.Error;

    public async Task<Guid> CreateAsync(CancellationToken cancellation) =>
        (Guid)(await JsonAsync(HttpMethod.Post, "jobs", null, cancellation))["id"]!;

    public Task UploadAsync(Guid job, int index, byte[] block, CancellationToken cancellation) => SendAsync(
        HttpMethod.Put, $"jobs/{job}/inputs/{index}", () => new ByteArrayContent(block), _ => Task.FromResult(0), cancellation);

    public Task<JsonObject> StartAsync(Guid job, string spec, CancellationToken cancellation) =>
        JsonAsync(
            HttpMethod.Post, $"jobs/{job}/start", () => new StringContent(spec, Encoding.UTF8, "application/json"), cancellation);

    public Task<JsonObject> CancelAsync(Guid job, CancellationToken cancellation) =>
        JsonAsync(HttpMethod.Post, $"jobs/{job}/cancel", null, cancellation);

    /// <summary>Returns once the job has ended, or after <paramref name="wait"/>.</summary>
    public Task<JsonObject> ShowAsync(Guid job, TimeSpan wait, CancellationToken cancellation) =>
        JsonAsync(HttpMethod.Get, FormattableString.Invariant($"jobs/{job}?wait={wait.TotalSeconds}"), null, cancellation);

    public Task<JsonObject> ListAsync(CancellationToken cancellation) => JsonAsync(HttpMethod.Get, "jobs", null, cancellation);

    /// <summary>Writes an output, or one block of it, to a stream that can seek, since a broken download starts again.</summary>
    public Task DownloadAsync(Guid job, string output, int? block, Stream target, CancellationToken cancellation)
    {
        string route = $"jobs/{job}/outputs/{Uri.EscapeDataString(output)}" + (block is null ? "" : $"?block={block}");
        return SendAsync(HttpMethod.Get, route, null, CopyAsync, cancellation);

        async Task<long> CopyAsync(HttpContent content)
        {
            target.SetLength(0);
            await using Stream source = await content.ReadAsStreamAsync(cancellation);
            await source.CopyToAsync(target, cancellation);
            return target.Length;
        }
    }

    public void Dispose() => _http.Dispose();

    private Task<JsonObject> JsonAsync(
        HttpMethod method, string route, Func<HttpContent>? body, CancellationToken cancellation) =>
        SendAsync(
            method, route, body, async content => await ParseAsync(content, cancellation) ?? throw NotStarfit(), cancellation);

    private async Task<T> SendAsync<T>(
        HttpMethod method, string route, Func<HttpContent>? body, Func<HttpContent, Task<T>> read, CancellationToken cancellation)
    {
        var pause = TimeSpan.FromSeconds(0.5);
        for (long? awaySince = null; ; await Task.Delay(pause, cancellation))
        {
            string cause;
            try
            {
                using var request = new HttpRequestMessage(method, route) { Content = body?.Invoke() };
                using HttpResponseMessage response = await _http.SendAsync(
                    request, HttpCompletionOption.ResponseHeadersRead, cancellation);
                if (response.IsSuccessStatusCode)
                {
                    _hasAnswered = true;
                    return await read(response.Content);
                }

                cause = await RefusalAsync(response, cancellation);
            }
            catch (Exception error) when (IsBrokenConnection(error) && !cancellation.IsCancellationRequested)
            {
                cause = error.GetBaseException().Message.TrimEnd('.');
            }

            if (!_hasAnswered)
                throw new InputException($"Cannot reach {_server}: {cause}. Check --server, and that the coordinator runs.");
            if (awaySince is null && Patience > TimeSpan.Zero)
                Notices.WriteLine($"Waiting for {_server}: {cause}.");
            awaySince ??= TimeProvider.System.GetTimestamp();
            if (TimeProvider.System.GetElapsedTime(awaySince.Value) >= Patience)
                throw new ComputationException(
                    $"Lost {_server}: {cause}. A started job resumes with it: see 'starfit job list'.");
        }
    }

    /// <summary>Returns the cause of a refusal that may pass, and throws any other.</summary>
    private async Task<string> RefusalAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        string? detail = (await ParseAsync(response.Content, cancellation))?["detail"]?.ToString();
        return response.StatusCode switch
        {
            HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout =>
                detail?.TrimEnd('.') ?? $"HTTP status {(int)response.StatusCode}",
            _ when detail is null => throw NotStarfit($" (HTTP status {(int)response.StatusCode})"),
            HttpStatusCode.InternalServerError => throw new ComputationException($"{_server}: {detail}"),
            _ => throw new InputException($"{_server}: {detail}"),
        };
    }

    private static bool IsBrokenConnection(Exception error) =>
        error is HttpRequestException or HttpIOException or OperationCanceledException
            or IOException { InnerException: System.Net.Sockets.SocketException };

    private static async Task<JsonObject?> ParseAsync(HttpContent content, CancellationToken cancellation)
    {
        if (content.Headers.ContentType is not { MediaType: "application/json" or "application/problem+json" })
            return null;
        try
        {
            return JsonNode.Parse(await content.ReadAsByteArrayAsync(cancellation)) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private InputException NotStarfit(string how = "") =>
        new($"{_server} does not answer as a coordinator{how}. Check --server.");
}
