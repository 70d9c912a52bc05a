using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>What to compute, as a record that travels as JSON, and the plan that computes it.</summary>
internal abstract record JobSpec
{
    /// <summary>
    /// The plan: runs stages one after another and decides on the next from small blocks. It does no heavy work itself, and
    /// depends only on this record and the blocks it reads, so running it again over finished stages resumes the job.
    /// </summary>
    public abstract Task<JobResult> RunAsync(IPlanContext context);

    /// <summary>
    /// About the bytes that the largest unit holds at once, with nothing cached. Where that depends on what the data turn out
    /// to be, it errs low: it serves to refuse a hopeless job early, and workers keep to their budgets whatever it says.
    /// </summary>
    public virtual double UnitMemory() => 0;
}

/// <summary>What a running plan can reach.</summary>
internal interface IPlanContext : IBlockSource
{
    /// <summary>Runs the units that have no result yet, in any order, and returns once all have one.</summary>
    Task RunAsync(Stage stage);

    /// <summary>
    /// Frees the blocks of a finished stage, and the cached objects whose keys start with <c>stage/</c>; its units stay done.
    /// A plan must not release a stage that it reads itself, since a resumed plan reads it again.
    /// </summary>
    void Release(string stage);
}

/// <summary>Independent units. <paramref name="Name"/> is unique in the job; <paramref name="Title"/> is for people.</summary>
internal sealed record Stage(string Name, string Title, IReadOnlyList<WorkUnit> Units);

/// <summary>The report of a finished job, and its outputs by name: each is its blocks' bytes, end to end.</summary>
internal sealed record JobResult(JsonObject Report, IReadOnlyDictionary<string, IReadOnlyList<BlockId>> Outputs);
