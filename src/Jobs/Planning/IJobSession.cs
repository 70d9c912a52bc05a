namespace Starfit.Jobs.Planning;

/// <summary>One job from its submitter's side, whether it runs in this process or on a cluster.</summary>
internal interface IJobSession : IAsyncDisposable
{
    /// <summary>Hands over an input block. Safe to call from several threads; the caller never changes the array again.</summary>
    BlockId AddInput(byte[] block);

    /// <summary>
    /// Runs the job to its end, and adds <c>units</c> to its report. A failure surfaces as the <see
    /// cref="Numerics.InputException"/> or <see cref="Numerics.ComputationException"/> that names its cause.
    /// </summary>
    Task<JobResult> RunAsync(JobSpec job, IProgress<StageProgress>? progress, CancellationToken cancellation);

    /// <summary>Reads a block that the result lists as an output.</summary>
    byte[] Read(BlockId id);
}

internal readonly record struct StageProgress(string Title, int UnitsDone, int UnitsTotal);
