using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Solving;

/// <summary>A <see cref="SplineProblem"/> whose mesh and data are in blocks.</summary>
internal sealed record ProblemBlocks(Penalty Penalty, Tiling Tiling)
{
    public SplineProblem Load(IUnitContext context)
    {
        var problem = new SplineProblem(MeshUnit.LoadMesh(context), new SplineSpace(Tiling.Space), Penalty);
        return Tiling.Detail == SumDetail.Footprint
            ? problem with { Pinned = MeshUnit.LoadPinned(context) }
            : problem with { Moments = TileSumsUnit.Moments(context, Tiling) };
    }
}

/// <summary>Solves on the star of one sub-domain.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Index">The number of the sub-domain.</param>
/// <param name="FirstVertex">Its first vertex.</param>
/// <param name="EndVertex">The first vertex of the next.</param>
/// <param name="Rings">The overlap.</param>
/// <param name="Clamped">Whether the rim is given, or free.</param>
/// <param name="Rim">The values on a clamped rim; null for zeros.</param>
/// <param name="MayFail">Whether a free rim that leaves no unique solution is a result, and not an error.</param>
/// <param name="RecordsRim">Whether it gives the <see cref="GivenRim"/> too.</param>
internal sealed record StarUnit(
    ProblemBlocks Problem, int Index, int FirstVertex, int EndVertex, int Rings,
    bool Clamped = false, BlockRef<double[]>? Rim = null, bool MayFail = false, bool RecordsRim = false) : WorkUnit
{
    /// <summary>The unknowns that the sub-domain owns.</summary>
    public static readonly Part<double[]> Owned = new(0);

    public static readonly Part<StarBorders> Borders = new(1);

    /// <summary>A copy of the <see cref="Rim"/>; empty for none.</summary>
    public static readonly Part<double[]> GivenRim = new(2);

    // Each ring adds about this many edges to the width of a star.
    private const double WidthPerRing = 2.6;

    public override int? Affinity() => Clamped ? Index : null;

    public static UnitOutput Output(StarSolution solution, int[] rimUnknowns) => new()
    {
        { Owned, Block.Of(solution.Owned) },
        { Borders, new StarBorders(solution with { Owned = [] }, rimUnknowns).ToBlock() },
    };

    public override double Memory()
    {
        double width = Math.Sqrt(EndVertex - FirstVertex) + (WidthPerRing * Rings);
        return SplineMemory.OfSolve(Problem.Tiling.Space, Math.Min(width * width, 2 + (Problem.Tiling.Triangles / 2)));
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Block<double[]> rim = Rim is { } given ? context.Copy(given) : ArrayBlocks.Zeros<double>(0);
        UnitOutput output = Solve(context, rim.AsSpan());
        if (RecordsRim)
            output.Add(GivenRim, rim);
        return output;
    }

    private UnitOutput Solve(IUnitContext context, ReadOnlySpan<double> rim)
    {
        Star MakeStar() => new(MeshUnit.LoadMesh(context), FirstVertex, EndVertex, Rings);
        if (!Clamped)
            return Output(IStarSystem.SolveFree(Problem.Load(context), MakeStar(), MayFail), []);

        StarSystem system = context.Cached(
            $"star {Index}", () => new StarSystem(Problem.Load(context), MakeStar(), clamped: true), made => made.Bytes);
        return Output(system.Solve(rim), [.. system.RimUnknowns]);
    }
}

/// <summary>Solves on a star with a <see cref="RimGuess"/>.</summary>
internal sealed record GuessedStarUnit(StarUnit Star) : WorkUnit
{
    public override double Memory() => Star.Memory();

    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        StarUnit.Output(IStarSystem.SolveGuessed(Star.Problem.Load(context), Star.FirstVertex, Star.EndVertex, Star.Rings), []);
}

/// <summary>Stands in for a <see cref="StarUnit"/> whose result is known.</summary>
internal sealed record CopiedStarUnit(
    BlockRef<double[]> Owned, BlockRef<StarBorders> Borders, BlockRef<double[]>? GivenRim = null) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var output = new UnitOutput { { StarUnit.Owned, context.Copy(Owned) }, { StarUnit.Borders, context.Copy(Borders) } };
        if (GivenRim is { } rim)
            output.Add(StarUnit.GivenRim, context.Copy(rim));
        return output;
    }
}

/// <summary>A star's solution without the unknowns that it owns, and which unknowns are on its rim if that is clamped.</summary>
internal sealed record StarBorders(StarSolution Solution, int[] RimUnknowns) : IBlockContent<StarBorders>
{
    public static StarBorders Decode(BlockReader reader)
    {
        var solution = new StarSolution(
            Owned: [],
            Cut: reader.Next<int>().ToArray(),
            CutValues: reader.Next<double>().ToArray(),
            CutResidual: reader.Next<double>().ToArray(),
            Failed: reader.NextValue<bool>());
        return new StarBorders(solution, reader.Next<int>().ToArray());
    }

    public BlockWriter Encode(BlockWriter writer) =>
        writer.Add(Solution.Cut).Add(Solution.CutValues).Add(Solution.CutResidual).AddValue(Solution.Failed).Add(RimUnknowns);
}
