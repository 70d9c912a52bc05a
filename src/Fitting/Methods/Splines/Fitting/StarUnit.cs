using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>A <see cref="SplineProblem"/> whose mesh and data are in blocks. Interpolation has no tiling.</summary>
internal sealed record ProblemBlocks(FullSpace? Space, Penalty Penalty, Tiling? Tiling)
{
    public SplineProblem Load(IUnitContext context)
    {
        var problem = new SplineProblem(MeshUnit.LoadMesh(context), new SplineSpace(Space), Penalty);
        return Tiling is null
            ? problem with { Pinned = MeshUnit.LoadPinned(context) }
            : problem with { Moments = MomentsUnit.Source(context, problem.Space, Tiling) };
    }
}

/// <summary>
/// Solves on the star of one sub-domain. Its parts are the unknowns that it owns, and what it knows of its borders.
/// </summary>
/// <param name="Problem">The problem.</param>
/// <param name="Index">The number of the sub-domain.</param>
/// <param name="FirstVertex">Its first vertex.</param>
/// <param name="EndVertex">The first vertex of the next.</param>
/// <param name="Rings">The overlap.</param>
/// <param name="Clamped">Whether the rim is given, or free.</param>
/// <param name="Rim">The values on a clamped rim; null for zeros.</param>
/// <param name="MayFail">Whether a free rim that leaves no unique solution is a result, and not an error.</param>
internal sealed record StarUnit(
    ProblemBlocks Problem, int Index, int FirstVertex, int EndVertex, int Rings,
    bool Clamped = false, BlockId? Rim = null, bool MayFail = false) : WorkUnit
{
    public override int? Affinity() => Clamped ? Index : null;

    public static double[] ReadOwned(IUnitContext context, string stage, int star) =>
        new BlockReader(context.Read(new BlockId(stage, star))).Next<double>().ToArray();

    public static (StarSolution Solution, int[] Rim) Read(IUnitContext context, string stage, int star) =>
        Decode(ReadOwned(context, stage, star), context.Read(new BlockId(stage, star, 1)));

    public static (StarSolution Solution, int[] Rim) Decode(double[] owned, byte[] borders)
    {
        var reader = new BlockReader(borders);
        var solution = new StarSolution(
            owned,
            reader.Next<int>().ToArray(),
            reader.Next<double>().ToArray(),
            reader.Next<double>().ToArray(),
            reader.NextValue<bool>());
        return (solution, reader.Next<int>().ToArray());
    }

    public override double Memory() => SplineMemory.OfSolve(Problem.Space, EndVertex - FirstVertex);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Star MakeStar() => new(MeshUnit.LoadMesh(context), FirstVertex, EndVertex, Rings);
        if (!Clamped)
            return Encode(IStarSystem.SolveFree(Problem.Load(context), MakeStar(), MayFail), []);

        StarSystem system = context.Cached(
            $"star {Index}", () => new StarSystem(Problem.Load(context), MakeStar(), clamped: true), made => made.Bytes);
        return Encode(
            system.Solve(Rim is { } rim ? new BlockReader(context.Read(rim)).Next<double>() : []), [.. system.RimUnknowns]);
    }

    public static byte[][] Encode(StarSolution solution, int[] rim) =>
    [
        new BlockWriter().Add(solution.Owned).ToBlock(),
        new BlockWriter()
            .Add(solution.Cut).Add(solution.CutValues).Add(solution.CutResidual).AddValue(solution.Failed).Add(rim).ToBlock(),
    ];
}

/// <summary>A star with a <see cref="RimGuess"/>. Where it was solved in an <paramref name="Earlier"/> stage, a copy.</summary>
internal sealed record GuessedStarUnit(StarUnit Star, string? Earlier) : WorkUnit
{
    public override double Memory() => Star.Memory();

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => Earlier is null
        ? StarUnit.Encode(IStarSystem.SolveGuessed(Star.Problem.Load(context), Star.FirstVertex, Star.EndVertex, Star.Rings), [])
        : [context.Read(new BlockId(Earlier, Star.Index)), context.Read(new BlockId(Earlier, Star.Index, 1))];
}
