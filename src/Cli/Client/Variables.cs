namespace Starfit.Cli.Client;

internal static class Variables
{
    /// <summary>An environment variable, where an empty one counts as unset.</summary>
    public static string? Get(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? text : null;
}
