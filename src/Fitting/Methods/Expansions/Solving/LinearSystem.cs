using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Solving;

/// <summary>
/// A symmetric positive definite system A·x = b whose product runs as stages. It travels as JSON inside the units of an
/// <see cref="Iteration"/>.
/// </summary>
internal abstract record LinearSystem
{
    /// <summary>What one product takes on one core, roughly, and the most units that can share it.</summary>
    public abstract (double Seconds, int Units) ProductCost();

    public abstract double[] RightSide(IUnitContext context);

    /// <summary>Runs the heavy part of A·vector, in stages whose names begin with <paramref name="name"/>.</summary>
    public abstract Task<IReadOnlyList<BlockRef<double[]>>> MultiplyAsync(
        IPlanContext context, string name, BlockRef<double[]> vector);

    /// <summary>A·vector, from the blocks that <see cref="MultiplyAsync"/> returned.</summary>
    public abstract double[] Assemble(IUnitContext context, IReadOnlyList<BlockRef<double[]>> pieces, double[] vector);

    /// <summary>Whether it costs little to call <see cref="Assemble"/> on a second worker too.</summary>
    public virtual bool IsQuickToAssemble() => false;

    /// <summary>What the iteration may start from, given the solution of another system. Null is zero.</summary>
    public virtual double[]? InitialGuess(IUnitContext context, double[] guess) => guess;

    public abstract LinearMap Preconditioner(IUnitContext context);
}
