namespace Starfit.Jobs.Running;

/// <summary>How a process divides its memory. What the two shares leave is the working memory of the running units.</summary>
internal readonly record struct MemoryBudget(long Total)
{
    public long Blocks => Total / 4;

    public long CachedObjects => Total / 2;
}
