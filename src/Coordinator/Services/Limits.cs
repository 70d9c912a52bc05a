namespace Starfit.Coordinator.Services;

/// <summary>
/// What a coordinator accepts. Each limit lies far above real use, and only keeps a mistake from sinking the cluster.
/// </summary>
internal sealed record Limits
{
    /// <summary>The body of any request but an upload.</summary>
    public int SpecBytes { get; init; } = 16 << 20;

    public int InputBlockBytes { get; init; } = 1 << 30;

    /// <summary>All inputs of one job: about 10¹⁰ rows.</summary>
    public long JobInputBytes { get; init; } = 256L << 30;

    /// <summary>One file for a data set, or from the dashboard.</summary>
    public long UploadBytes { get; init; } = 64L << 30;

    public int InputBlocks { get; init; } = 100_000;

    public int StageUnits { get; init; } = 1_000_000;

    public int UnfinishedJobs { get; init; } = 10_000;

    /// <summary>From one address. Twice as many may come at once.</summary>
    public int RequestsPerSecond { get; init; } = 1000;

    public int Connections { get; init; } = 4096;
}
