using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>One job from its submitter's side, whether it runs in this process or on a cluster.</summary>
internal interface IJobSession : IBlockSource, IAsyncDisposable
{
    /// <summary>Hands over an input block. Safe to call from several threads; the caller never changes the array again.</summary>
    BlockId AddInput(byte[] block);

    /// <summary>Runs the job to its end, and adds <c>units</c> to its report. Its outputs can then be read.</summary>
    Task<JobResult> RunAsync(JobSpec job, IProgress<StageProgress>? progress, CancellationToken cancellation);
}

internal readonly record struct StageProgress(string Title, int UnitsDone, int UnitsTotal);
