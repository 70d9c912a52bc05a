using Microsoft.AspNetCore.Http;
using Starfit.Numerics.Common;

namespace Starfit.Coordinator.Api;

/// <summary>
/// The names of data sets, schedules and models: any text that can be one segment of a URL, and come before @VERSION.
/// </summary>
internal static class Names
{
    public const int Longest = 100;

    /// <exception cref="InputException">The text is no name.</exception>
    public static string Check(string name) =>
        name.Length is > 0 and <= Longest && name == name.Trim() && name is not ("." or "..")
        && !name.Any(letter => char.IsControl(letter) || letter is '%' or '@')
            ? name
            : throw new InputException(
                $"A name has 1 to {Longest} letters, with no %, @ or control character, nor a blank at an end. Choose another.");

    /// <summary>The server leaves an escaped slash as it came.</summary>
    public static string Unescape(string segment) => Check(segment.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase));

    public static string Name(this HttpContext http) => Unescape(http.Route("name"));

    /// <summary>The values of a repeated query parameter.</summary>
    public static string[] Texts(this HttpContext http, string name) => Plain([.. http.Request.Query[name]]);

    /// <summary>PostgreSQL cannot store a zero character.</summary>
    public static string[] Plain(IReadOnlyList<string?> texts) => texts.All(text => text?.Contains('\0') == false)
        ? [.. texts.OfType<string>()]
        : throw new InputException("An argument is null or holds a zero character. Leave it out.");

    public static string? After(this HttpContext http) => http.Query("after") is { } name ? Check(name) : null;
}
