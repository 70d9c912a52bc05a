using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// Adds blocks up in a tree whose shape depends on their number alone. So no unit reads more than <see cref="FanIn"/> of them,
/// and the sum has the same bits on any number of threads or workers.
/// </summary>
internal static class TreeSum
{
    public const int FanIn = 16;

    /// <summary>
    /// Runs all levels but the root, as the stages <c>name-1</c>, <c>name-2</c> and so on, and releases all but the last of
    /// them. Returns the root's terms, at most <see cref="FanIn"/>, for the unit that needs their sum.
    /// </summary>
    /// <param name="add">Makes the unit that adds some terms in the order given.</param>
    public static async Task<IReadOnlyList<BlockRef<T>>> ReduceAsync<T>(
        IPlanContext context, string name, string title, IReadOnlyList<BlockRef<T>> terms, Func<BlockRef<T>[], WorkUnit<T>> add)
    {
        for (int level = 1; terms.Count > FanIn; level++)
        {
            string below = terms[0].Id.Stage;
            terms = await context.ComputeAsync($"{name}-{level}", title, terms.Chunk(FanIn).Select(add));
            if (level > 1)
                context.Release(below);
        }

        return terms;
    }
}
