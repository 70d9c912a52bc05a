using Starfit.Jobs.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Stars;

namespace Starfit.Jobs.Splines.Fitting;

/// <summary>Solves on the star of one sub-domain. Its parts are the unknowns that it owns, and what it knows of its borders.</summary>
/// <param name="Penalty">The weights of the penalties.</param>
/// <param name="Tiling">Where the moments are; null for interpolation.</param>
/// <param name="Index">The number of the sub-domain.</param>
/// <param name="FirstVertex">Its first vertex.</param>
/// <param name="EndVertex">The first vertex of the next.</param>
/// <param name="Rings">The overlap.</param>
/// <param name="Clamped">Whether the rim is given, or free.</param>
/// <param name="Rim">The values on a clamped rim; null for zeros.</param>
internal sealed record StarUnit(
    Penalty Penalty, Tiling? Tiling, int Index, int FirstVertex, int EndVertex, int Rings, bool Clamped, BlockId? Rim) : WorkUnit
{
    public override int? Affinity() => Clamped ? Index : null;

    public static double[] ReadOwned(IUnitContext context, string stage, int star) =>
        new BlockReader(context.Read(new BlockId(stage, star))).Next<double>().ToArray();

    public static (StarSolution Solution, int[] Rim) Read(IUnitContext context, string stage, int star)
    {
        var reader = new BlockReader(context.Read(new BlockId(stage, star, 1)));
        var solution = new StarSolution(
            ReadOwned(context, stage, star), reader.Next<int>().ToArray(), reader.Next<double>().ToArray(), reader.Next<double>().ToArray());
        return (solution, reader.Next<int>().ToArray());
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        if (Clamped)
            return Solve(context, context.Cached($"star {Index}", () => Factor(context), system => system.Bytes));

        using StarSystem once = Factor(context);
        return Solve(context, once);
    }

    private StarSystem Factor(IUnitContext context)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        SplineProblem problem = Tiling is null
            ? new(mesh, Penalty, null, MeshUnit.LoadPinned(context))
            : new(mesh, Penalty, MomentsUnit.Source(context, Tiling), null);
        return new StarSystem(problem, new Star(mesh, FirstVertex, EndVertex, Rings), Clamped);
    }

    private byte[][] Solve(IUnitContext context, StarSystem system)
    {
        StarSolution solution = system.Solve(Rim is { } rim ? new BlockReader(context.Read(rim)).Next<double>() : []);
        return
        [
            new BlockWriter().Add(solution.Owned).ToBlock(),
            new BlockWriter().Add(solution.CutUnknowns).Add(solution.CutValues).Add(solution.CutResidual).Add(system.RimUnknowns.ToArray()).ToBlock(),
        ];
    }
}
