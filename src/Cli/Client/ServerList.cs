using Starfit.Numerics.Common;

namespace Starfit.Cli.Client;

/// <summary>Reads <c>--server</c>: a coordinator's URL, and after commas those of its standbys.</summary>
internal static class ServerList
{
    public const string Default = "http://127.0.0.1:8080";

    public static IReadOnlyList<Uri> ReadOrDefault(string? option) => Read(option) ?? [new Uri(Default)];

    /// <summary>The option's value, or else the variable's; null where neither is given.</summary>
    public static IReadOnlyList<Uri>? Read(string? option)
    {
        string? text = option ?? Variables.Get("STARFIT_SERVER");
        return text is null ? null : [.. text.Split(',', StringSplitOptions.TrimEntries).Select(Parse)];

        Uri Parse(string url) => Uri.TryCreate(url, UriKind.Absolute, out Uri? server) && server.Scheme is "http" or "https"
            ? server
            : throw new InputException(
                $"{(option is null ? "STARFIT_SERVER=" : "--server ")}{text}: expected a URL such as {Default}.");
    }
}
