using System.Text.Json.Serialization;

namespace Starfit.Fitting;

/// <summary>What a computation may take of this machine.</summary>
[JsonConverter(typeof(SettingsConverter<RunRequest>))]
public record RunRequest
{
    /// <summary>The most threads to use; null for one on each processor. The result does not depend on it.</summary>
    [Setting("N", "Threads to use on this machine. Default: all cores.", Least = 1, Most = 1024)]
    public int? Threads { get; init; }

    /// <summary>The most working memory, in bytes; null for three quarters of the machine's.</summary>
    [Setting(
        "SIZE", "The most working memory on this machine, such as 4G or 512M. Default: three quarters of it.",
        Least = 16 << 20, Below = 1e18, Expected = "a size such as 4G or 512M, and at least 16M")]
    public long? Memory { get; init; }

    internal int ThreadCount => Threads ?? Environment.ProcessorCount;

    internal long MemoryBytes => Memory ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;
}
