using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Starfit.Numerics.Common;

namespace Starfit.Coordinator.Api;

/// <summary>Who may use the API: the bearer of the token, or where there is none, programs on this machine.</summary>
internal sealed class AccessRule(string? token)
{
    private const string Scheme = "Bearer ";

    private readonly byte[]? _tokenHash = string.IsNullOrEmpty(token) ? null : Hash(token);

    /// <summary>Null where there is no token to sign in with.</summary>
    public Sessions? Sessions { get; } = string.IsNullOrEmpty(token) ? null : new Sessions(token);

    /// <summary>Hashes have one length, so not even the token's length shows in the time taken.</summary>
    public bool IsToken(string text) => CryptographicOperations.FixedTimeEquals(Hash(text), _tokenHash);

    /// <summary>A browser that has signed in may read, but only the dashboard's own pages may make it change anything.</summary>
    public (int Status, string Reason)? Objection(HttpRequest request) =>
        Sessions?.IsSignedIn(request) != true || request.Headers.Authorization.Count > 0
            ? Objection(request.Headers.Authorization.ToString(), request.Host, request.Headers.Origin.ToString())
        : HttpMethods.IsGet(request.Method) || Sessions.IsOwn(request) ? null
        : (StatusCodes.Status403Forbidden, "This request came from another site's page. Use the dashboard's own.");

    /// <summary>Reads <c>listen</c>.</summary>
    /// <exception cref="InputException">It is malformed, or beyond loopback with no token.</exception>
    public IPEndPoint ListenAddress(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || url is not { Scheme: "http" or "https", PathAndQuery: "/" }
            || AddressOf(url.Host) is not { } address)
        {
            throw new InputException($"`listen` '{text}' is not http[s]://ADDRESS:PORT. Give one such as http://127.0.0.1:8080.");
        }

        return IPAddress.IsLoopback(address) || _tokenHash is not null
            ? new IPEndPoint(address, url.Port)
            : throw new InputException($"`listen` {text} is open to other machines. Set STARFIT_TOKEN, or listen on 127.0.0.1.");
    }

    /// <summary>The status and the reason with which to refuse a request with these headers, or null to let it in.</summary>
    public (int Status, string Reason)? Objection(string authorization, HostString host, string origin)
    {
        if (_tokenHash is not null)
        {
            return authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) && IsToken(authorization[Scheme.Length..])
                ? null
                : (StatusCodes.Status401Unauthorized, "The token is missing or wrong. Set STARFIT_TOKEN to the coordinator's.");
        }

        // A web page can make the user's browser call loopback, but only under the page's own host name or origin.
        bool isLocal = AddressOf(host.Host) is { } address && IPAddress.IsLoopback(address);
        return isLocal && (origin.Length == 0 || origin == $"http://{host}" || origin == $"https://{host}")
            ? null
            : (StatusCodes.Status403Forbidden, "Without STARFIT_TOKEN only local programs are served. Use 127.0.0.1.");
    }

    private static IPAddress? AddressOf(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
        : IPAddress.TryParse(host, out IPAddress? address) ? address
        : null;

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
