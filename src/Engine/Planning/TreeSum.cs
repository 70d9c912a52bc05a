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

    /// <summary>Runs all levels, the root as the stage <paramref name="name"/>, and releases those below the root.</summary>
    /// <param name="root">Takes the place of <paramref name="add"/> at the root, where more is to be done with the sum.</param>
    public static async Task<BlockRef<T>> SumAsync<T>(
        IPlanContext context, string name, string title, IReadOnlyList<BlockRef<T>> terms, Func<BlockRef<T>[], WorkUnit<T>> add,
        Func<BlockRef<T>[], WorkUnit<T>>? root = null)
    {
        IReadOnlyList<BlockRef<T>> top = await ReduceAsync(context, name, title, terms, add);
        BlockRef<T> sum = await context.ComputeAsync(name, title, (root ?? add)([.. top]));
        if (terms.Count > FanIn)
            context.Release(top[0].Id.Stage);
        return sum;
    }

    /// <summary>
    /// Runs the units as the stage <paramref name="name"/>, and gives the plan the sum of their small results. Only the level
    /// that the plan reads is kept.
    /// </summary>
    public static async Task<T> ReadAsync<T>(
        IPlanContext context, string name, string title, IEnumerable<WorkUnit<T>> units, Func<BlockRef<T>[], SumUnit<T>> add)
        where T : ISummable<T>
    {
        BlockRef<T>[] terms = await context.ComputeAsync(name, title, units);
        IReadOnlyList<BlockRef<T>> top = await ReduceAsync<T>(context, name, title, terms, add);
        if (terms.Length > FanIn)
            context.Release(name);
        return add([.. top]).Sum(context);
    }
}

/// <summary>The content of a block that can be added to its like.</summary>
internal interface ISummable<T> : IBlockContent<T>
    where T : ISummable<T>
{
    T Plus(T other);
}

/// <summary>Adds terms in the order given. Each type has a subclass, since a unit travels by the name of its class.</summary>
internal abstract record SumUnit<T>(IReadOnlyList<BlockRef<T>> Terms) : WorkUnit<T>
    where T : ISummable<T>
{
    public T Sum(IBlockSource source) => Terms.Select(term => source.Decode(term)).Aggregate((sum, term) => sum.Plus(term));

    public override Block<T> Compute(IUnitContext context) => Sum(context).ToBlock();
}
