namespace Starfit;

/// <summary>The build of the command that tests start as a process.</summary>
internal static class StarfitBuild
{
    /// <summary>
    /// The one that scripts/test compiles ahead of time, as users get it, or else the one beside the tests, which starts slower.
    /// </summary>
    public static string Folder { get; } =
        Environment.GetEnvironmentVariable("STARFIT_TEST_BUILD") is { Length: > 0 } folder ? folder : AppContext.BaseDirectory;
}
