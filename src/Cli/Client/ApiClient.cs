using System.Net;
using System.Security.Authentication;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Client;

/// <summary>
/// The HTTP API of a cluster's coordinators, any of which will do. Every failure becomes one sentence for the user.
/// </summary>
internal sealed class ApiClient : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.5);

    /// <summary>A coordinator that leaves a read unanswered for this long is frozen or cut off.</summary>
    private static readonly TimeSpan ReadTime = TimeSpan.FromSeconds(20);

    /// <summary>A write may carry a gigabyte, or wait for one to be removed.</summary>
    private static readonly TimeSpan WriteTime = TimeSpan.FromMinutes(10);

    private readonly HttpClient _http;
    private readonly string[] _servers;
    private volatile int _current;
    private volatile bool _hasAnswered;

    public ApiClient(IReadOnlyList<Uri> servers, string? token)
    {
        if (token?.Any(letter => letter is < ' ' or > '~') == true)
            throw new InputException(
                "STARFIT_TOKEN holds a line break or a letter outside ASCII. Set it to the coordinator's token.");

        const UriComponents Base = UriComponents.SchemeAndServer | UriComponents.Path;
        _servers = [.. servers.Select(server => server.GetComponents(Base, UriFormat.UriEscaped).TrimEnd('/'))];
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !servers.All(server => server.IsLoopback),
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };
        _http = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        if (!string.IsNullOrEmpty(token))
            _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", "Bearer " + token);
    }

    /// <summary>How long a cluster that has answered before may be away, as during a restart.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(15);

    /// <summary>Where to tell the user what the wait is for.</summary>
    public TextWriter Notices { get; init; } = Console.Error;

    /// <summary>The route of a named thing. These three names would be read as steps in the path.</summary>
    public static string RouteOf(string collection, string name) => name is "" or "." or ".."
        ? throw new InputException($"'{name}' cannot be a name. Choose another.")
        : $"{collection}/{Uri.EscapeDataString(name)}";

    /// <summary>A client with the token of the environment.</summary>
    public static ApiClient For(IReadOnlyList<Uri> servers) => new(servers, Variables.Get("STARFIT_TOKEN"));

    /// <summary>
    /// The key keeps a request that is sent again from making a second job. A cluster that has never answered is not waited
    /// for, so the first request is one that changes nothing: a command that gives up then has left no job behind.
    /// </summary>
    public async Task<Guid> CreateAsync(CancellationToken cancellation)
    {
        if (!_hasAnswered)
            await GetAsync("workers?limit=1", cancellation);
        var create = new Call(HttpMethod.Post, "jobs") { Key = Guid.NewGuid().ToString(), Time = ReadTime };
        return (Guid)(await JsonAsync(create, cancellation))["id"]!;
    }

    public Task UploadAsync(Guid job, int index, byte[] block, CancellationToken cancellation) => SendAsync(
        new Call(HttpMethod.Put, $"jobs/{job}/inputs/{index}", () => new ByteArrayContent(block)),
        (_, _) => Task.FromResult(0),
        cancellation);

    public Task<JsonObject> StartAsync(Guid job, string spec, CancellationToken cancellation) => JsonAsync(
        new Call(HttpMethod.Post, $"jobs/{job}/start", () => new StringContent(spec, Encoding.UTF8, "application/json")),
        cancellation);

    /// <summary><paramref name="verb"/> is cancel, retry or discard.</summary>
    public Task<JsonObject> SteerAsync(Guid job, string verb, CancellationToken cancellation) =>
        JsonAsync(new Call(HttpMethod.Post, $"jobs/{job}/{verb}"), cancellation);

    /// <summary>Returns once the job has ended, or after <paramref name="wait"/>, which must be short.</summary>
    public Task<JsonObject> ShowAsync(Guid job, TimeSpan wait, CancellationToken cancellation) =>
        GetAsync(FormattableString.Invariant($"jobs/{job}?wait={wait.TotalSeconds}"), cancellation);

    public Task<JsonObject> GetAsync(string route, CancellationToken cancellation) =>
        JsonAsync(new Call(HttpMethod.Get, route), cancellation);

    /// <summary>Writes an output, or one block of it, to a stream that can seek, since a broken download starts again.</summary>
    public Task DownloadAsync(Guid job, string output, int? block, Stream target, CancellationToken cancellation)
    {
        string route = $"jobs/{job}/outputs/{Uri.EscapeDataString(output)}";
        return DownloadAsync(block is null ? route : $"{route}?block={block}", target, cancellation);
    }

    public Task DownloadAsync(string route, Stream target, CancellationToken cancellation)
    {
        return SendAsync(new Call(HttpMethod.Get, route), CopyAsync, cancellation);

        async Task<long> CopyAsync(HttpContent content, CancellationTokenSource deadline)
        {
            target.SetLength(0);
            byte[] buffer = new byte[1 << 16];
            await using Stream source = await content.ReadAsStreamAsync(deadline.Token);
            for (int length; (length = await source.ReadAsync(buffer, deadline.Token)) > 0; deadline.CancelAfter(ReadTime))
                target.Write(buffer, 0, length);
            return target.Length;
        }
    }

    public Task<JsonObject> JsonAsync(Call call, CancellationToken cancellation) => SendAsync(
        call, async (content, deadline) => await ParseAsync(content, deadline.Token) ?? throw NotStarfit(), cancellation);

    public void Dispose() => _http.Dispose();

    /// <summary>Sends a request until it is answered, to each server in turn. So it must be one that can be repeated.</summary>
    private async Task<T> SendAsync<T>(
        Call call, Func<HttpContent, CancellationTokenSource, Task<T>> read, CancellationToken cancellation)
    {
        long? awaySince = null;
        for (int tries = 1; ; tries++)
        {
            int server = _current;
            string cause = "";
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            deadline.CancelAfter(call.Time);
            try
            {
                using HttpRequestMessage request = call.To(_servers[server]);
                using HttpResponseMessage response = await _http.SendAsync(
                    request, HttpCompletionOption.ResponseHeadersRead, deadline.Token);
                _hasAnswered |= response.IsSuccessStatusCode || response.Headers.RetryAfter is not null;
                if (response.IsSuccessStatusCode)
                    return await read(response.Content, deadline);
                cause = await RefusalAsync(response, deadline.Token);
            }
            catch (Exception error) when (IsBrokenConnection(error) && !cancellation.IsCancellationRequested)
            {
                cause =
                    error is OperationCanceledException ? "It does not answer" : error.GetBaseException().Message.TrimEnd('.');
                if (error.InnerException is AuthenticationException && !_hasAnswered)
                    throw new InputException(
                        $"{_servers[server]}: {cause}. For a private authority, set SSL_CERT_FILE to its ca.crt.");
            }

            _current = (server + 1) % _servers.Length;
            if (tries % _servers.Length != 0)
                continue;
            if (!_hasAnswered)
                throw new InputException(
                    $"Cannot reach {_servers[server]}: {cause}. Check --server, and that the coordinator runs.");
            if (awaySince is null && Patience > TimeSpan.Zero)
                Notices.WriteLine($"Waiting for {_servers[server]}: {cause}.");
            awaySince ??= TimeProvider.System.GetTimestamp();
            if (TimeProvider.System.GetElapsedTime(awaySince.Value) >= Patience)
                throw new ComputationException(
                    $"Lost {_servers[server]}: {cause}. A started job resumes with it: see 'starfit job list'.");
            await Task.Delay(Pause, cancellation);
        }
    }

    /// <summary>Returns the cause of a refusal that may pass, and throws any other.</summary>
    private async Task<string> RefusalAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        string? detail = (await ParseAsync(response.Content, cancellation))?["detail"]?.ToString();
        bool mayPass = response.Headers.RetryAfter is not null || response.StatusCode
            is HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout;
        return response.StatusCode switch
        {
            _ when mayPass => detail?.TrimEnd('.') ?? $"HTTP status {(int)response.StatusCode}",
            _ when detail is null => throw NotStarfit($" (HTTP status {(int)response.StatusCode})"),
            HttpStatusCode.InternalServerError => throw new ComputationException($"{_servers[_current]}: {detail}"),
            _ => throw new InputException($"{_servers[_current]}: {detail}"),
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
        new($"{_servers[_current]} does not answer as a coordinator{how}. Check --server.");

    /// <summary>A request to a route under /api/v1. Its body is made anew each time that it is sent.</summary>
    internal sealed record Call(HttpMethod Method, string Route, Func<HttpContent>? Body = null)
    {
        public string? Key { get; init; }

        public TimeSpan Time { get; init; } = Method == HttpMethod.Get ? ReadTime : WriteTime;

        public HttpRequestMessage To(string server)
        {
            var request = new HttpRequestMessage(Method, $"{server}/api/v1/{Route}") { Content = Body?.Invoke() };
            if (Key is not null)
                request.Headers.Add("Idempotency-Key", Key);

            // So that a refusal is heard, and not lost in a broken pipe.
            request.Headers.ExpectContinue = Method == HttpMethod.Put;
            return request;
        }
    }
}
