using Starfit.Engine.Planning;

namespace Starfit.Engine.Running;

/// <summary>How a process divides its memory. What the two shares leave is the working memory of the running units.</summary>
internal readonly record struct MemoryBudget(long Total)
{
    public long Blocks => Total / 4;

    public long CachedObjects => Total / 2;

    /// <summary>
    /// How many of a stage's units may run at once. They get half, since the two shares are seldom both full when units are
    /// large.
    /// </summary>
    public int UnitsAtOnce(Stage stage) =>
        (int)Math.Clamp(Total / 2 / stage.Units.Select(unit => unit.Memory()).Append(1).Max(), 1, int.MaxValue);
}
