using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The factored problem on one star. Element i of the factor is the star's triangle i, and starts with its own unknowns.
/// </summary>
internal interface IStarSystem : IDisposable
{
    SparseCholesky Factor { get; }

    /// <exception cref="InputException">The problem has no unique solution on this star.</exception>
    static IStarSystem Create(SplineProblem problem, Star star, bool clamped) =>
        problem.Space.Full is null ? new StarSystem(problem, star, clamped) : new FullSystem(problem, star, clamped);

    /// <summary>
    /// Solves with a free rim. Where that has no unique solution and <paramref name="mayFail"/> holds, it says so.
    /// </summary>
    static StarSolution SolveFree(SplineProblem problem, Star star, bool mayFail)
    {
        try
        {
            using IStarSystem system = Create(problem, star, clamped: false);
            return system.Solve();
        }
        catch (InputException) when (mayFail)
        {
            return new StarSolution([], [], [], [], Failed: true);
        }
    }

    /// <summary>
    /// Interpolates with the quintic element and a <see cref="RimGuess"/>. In a gap, which gives nothing to guess from, the rim
    /// is free and lies further out.
    /// </summary>
    static StarSolution SolveGuessed(SplineProblem problem, int firstVertex, int endVertex, int rings)
    {
        var star = new Star(problem.Mesh, firstVertex, endVertex, rings);
        if (!RimGuess.Serves(star, problem.Pinned!))
        {
            star = new Star(problem.Mesh, firstVertex, endVertex, Math.Max(rings, SchwarzSchedule.FreeRings));
            return SolveFree(problem, star, mayFail: true);
        }

        using var system = new StarSystem(problem, star, clamped: true);
        return system.Solve(new RimGuess(problem.Mesh, problem.Pinned!).Of(system.RimUnknowns), iterates: false);
    }

    /// <summary>Solves, with zeros on a clamped rim.</summary>
    StarSolution Solve();
}

/// <summary>What one star contributes to the stitched spline.</summary>
/// <param name="Owned">The unknowns that it owns, in the mesh's order.</param>
/// <param name="Cut">Where it meets other sub-domains: unknowns of the quintic element, or in a full space triangles.</param>
/// <param name="CutValues">Its own opinion of those.</param>
/// <param name="CutResidual">
/// In an iteration, its part of the stitched spline's residual there; the parts of all stars sum to the whole residual.
/// </param>
/// <param name="Failed">Whether there is no solution.</param>
internal sealed record StarSolution(double[] Owned, int[] Cut, double[] CutValues, double[] CutResidual, bool Failed = false);
