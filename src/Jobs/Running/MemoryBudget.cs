namespace Starfit.Jobs.Running;

/// <summary>How a process divides its memory. What the two shares leave is the working memory of the running units.</summary>
internal readonly record struct MemoryBudget(long Total)
{
    /// <summary>The budget where the user gives none: half of what the machine or container has.</summary>
    public static MemoryBudget Default => new(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2);

    public long Blocks => Total / 4;

    public long CachedObjects => Total / 2;
}
