using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Starfit.Coordinator.Api;

/// <summary>
/// The cookie that stands for the token in a browser: a time of expiry, signed with the token. So every coordinator of a cluster
/// takes it, it outlasts a restart, and a new token ends all sessions.
/// </summary>
internal sealed class Sessions(string token)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(7);

    /// <summary>
    /// Whether the browser says that one of our own pages made the request. Browsers send a cookie to every port of a host, so
    /// SameSite alone would trust a neighbour there.
    /// </summary>
    public static bool IsOwn(HttpRequest request) => (string?)request.Headers["Sec-Fetch-Site"] is { } site
        ? site == "same-origin"
        : request.Headers.Origin == $"http://{request.Host}" || request.Headers.Origin == $"https://{request.Host}";

    public static void End(HttpContext http) => http.Response.Cookies.Delete(CookieName(http.Request));

    public void Begin(HttpContext http)
    {
        string expiry = (DateTimeOffset.UtcNow + Lifetime).ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        bool isHttps =
            http.Request.IsHttps || http.Request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal);
        http.Response.Cookies.Append(
            CookieName(http.Request), Seal(expiry),
            new CookieOptions { HttpOnly = true, Secure = isHttps, SameSite = SameSiteMode.Lax, MaxAge = Lifetime });
    }

    public bool IsSignedIn(HttpRequest request)
    {
        if (request.Cookies[CookieName(request)] is not { } cookie)
            return false;
        string expiry = cookie.Split('.')[0];
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(cookie), Encoding.UTF8.GetBytes(Seal(expiry)))
            && long.Parse(expiry, CultureInfo.InvariantCulture) > DateTimeOffset.UtcNow.ToUnixTimeSeconds();
    }

    /// <summary>With the port in it, two clusters on one host do not sign each other's users out.</summary>
    private static string CookieName(HttpRequest request) => $"starfit-session{request.Host.Port}";

    private string Seal(string expiry)
    {
        byte[] signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes($"session {expiry}"));
        return $"{expiry}.{Convert.ToHexStringLower(signature)}";
    }
}
