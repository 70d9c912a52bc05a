using Starfit.Worker.Cluster;

namespace Starfit.Worker.Units;

/// <param name="Database">The connection.</param>
/// <param name="Join">Where to look for a coordinator while the database names no leader.</param>
/// <param name="Threads">The units to compute at once.</param>
/// <param name="MemoryBytes">The budget of the whole process.</param>
internal sealed record WorkerOptions(string Database, string Join, int Threads, long MemoryBytes) : NodeOptions(Database)
{
    /// <summary>How reports and logs call this worker.</summary>
    public string Name { get; init; } = FormattableString.Invariant($"{Environment.MachineName}-{Environment.ProcessId}");

    /// <summary>Where other nodes reach this one; null for any free port on the address that faces the coordinator.</summary>
    public string? Cluster { get; init; }

    /// <summary>What enforces the budget; null where the worker shares its process.</summary>
    public MemoryCeiling? Ceiling { get; init; }
}
