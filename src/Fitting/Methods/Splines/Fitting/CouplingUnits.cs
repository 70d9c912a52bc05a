using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>The mesh of the <see cref="CoarseLevel"/>, and the sample's moments on it.</summary>
internal sealed record CoarseLevelUnit(SampleBlocks Sample) : WorkUnit
{
    public override int? Affinity() => 0;

    public static SplineProblem Read(IUnitContext context, BlockId result, Penalty penalty) => SplineProblem.LeastSquares(
        MeshUnit.Decode(context.Read(result)),
        SplineSpace.Quintic,
        penalty,
        new BlockReader(context.Read(result with { Part = 1 })).Next<double>().ToArray());

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => Encode(context, Sample.Load(context));

    public static byte[][] Encode(IUnitContext context, Site[] sites)
    {
        SphericalTriangulation mesh = CoarseLevel.MeshFor(MeshUnit.LoadMesh(context));
        double[] moments = TriangleMoments.Of(SplineSpace.Quintic.Shape, mesh, sites);
        return [MeshUnit.Encode(mesh), new BlockWriter().Add(moments).ToBlock()];
    }
}

/// <summary>Estimates how far stars with free or guessed rims are from the global solution: the worst, then each.</summary>
internal sealed record DisagreementUnit(string StarStage, int Stars, FullSpace? Space) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        StarSolution[] stars = [.. Enumerable.Range(0, Stars).Select(star => StarUnit.Read(context, StarStage, star).Solution)];
        double[] distances = Stitching.Disagreement(MeshUnit.LoadMesh(context), new SplineSpace(Space), stars);
        return [new BlockWriter().AddValue(distances.Max()).ToBlock(), new BlockWriter().Add(distances).ToBlock()];
    }
}

/// <summary>
/// Takes in one round of stars with clamped rims. Its parts are the estimated distance from the global solution, the round for
/// those that follow, and then each star's next rim. Where it <paramref name="Resumes"/>, the stars of the first round say in
/// their third parts which rims they started from.
/// </summary>
internal sealed record CouplingUnit(int Round, int Stars, Penalty Penalty, BlockId? Coarse, bool Resumes = false) : WorkUnit
{
    public override int? Affinity() => 0;

    public static string StarStage(int round) => $"stars-{round}";

    public static string Stage(int round) => $"couple-{round}";

    public static BlockId RimAfter(int round, int star) => new(Stage(round), 0, 2 + star);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        StarSolution[] stars = new StarSolution[Stars];
        int[][] rims = new int[Stars][];
        for (int star = 0; star < Stars; star++)
            (stars[star], rims[star]) = StarUnit.Read(context, StarStage(Round), star);

        SchwarzIteration coupling = context.Cached(
            "coupling",
            () => new SchwarzIteration(
                MeshUnit.LoadMesh(context),
                rims,
                Array.ConvertAll(stars, star => star.Cut),
                Coarse is { } coarse ? CoarseLevelUnit.Read(context, coarse, Penalty) : null),
            made => made.Bytes);

        List<SchwarzRound> earlier = [];
        for (int before = Math.Max(0, Round - SchwarzIteration.Memory); before < Round; before++)
        {
            var reader = new BlockReader(context.Read(new BlockId(Stage(before), 0, 1)));
            earlier.Add(new SchwarzRound(
                reader.Next<double>().ToArray(), reader.Next<double>().ToArray(), reader.Next<double>().ToArray(), 0));
        }

        double[] FirstRim(int star) => new BlockReader(context.Read(new BlockId(StarStage(0), star, 2))).Next<double>().ToArray();
        SchwarzRound round = coupling.Advance(
            stars, earlier, Resumes && Round == 0 ? [.. Enumerable.Range(0, Stars).Select(FirstRim)] : null);
        return
        [
            new BlockWriter().AddValue(round.Distance).ToBlock(),
            new BlockWriter().Add(round.Image).Add(round.Step).Add(round.Next).ToBlock(),
            .. Enumerable.Range(0, Stars).Select(star => new BlockWriter().Add(coupling.RimOf(star, round)).ToBlock()),
        ];
    }
}
