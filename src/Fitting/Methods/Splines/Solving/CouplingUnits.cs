using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Solving;

/// <summary>The coarse level, with the sample standing for the data.</summary>
internal sealed record CoarseLevelUnit(SampleBlocks Sample) : WorkUnit<CoarseContent>
{
    public static readonly Part<CoarseContent> Result = new(0);

    public override int? Affinity() => 0;

    public override Block<CoarseContent> Compute(IUnitContext context) =>
        new CoarseContent(CoarseMoments.Of(MeshUnit.LoadMesh(context), Sample.Load(context))).ToBlock();
}

internal sealed record CoarseContent(CoarseMoments Level) : IBlockContent<CoarseContent>
{
    public static CoarseContent Decode(BlockReader reader)
    {
        double[] moments = reader.Next<double>().ToArray();
        return new CoarseContent(new CoarseMoments(MeshContent.Decode(reader).Mesh, moments));
    }

    public BlockWriter Encode(BlockWriter writer) => new MeshContent(Level.Mesh).Encode(writer.Add(Level.Moments));
}

/// <summary>For each star with a free or a guessed rim, an estimate of how far it is from the global solution.</summary>
internal sealed record DisagreementUnit(StitchedSpline Stars) : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context) => Block.Of(
        Stitching.Disagreement(MeshUnit.LoadMesh(context), new SplineSpace(Stars.Space), Stars.ReadSolutions(context).Solutions));
}

/// <summary>One step of the <see cref="SchwarzIteration"/>: takes in a round of stars with clamped rims.</summary>
/// <param name="Round">The number of the round, from 0.</param>
/// <param name="Stars">Its solutions.</param>
/// <param name="Penalty">The penalty.</param>
/// <param name="Coarse">The coarse level, if there is one.</param>
/// <param name="Resumes">Whether the first round's stars say which rims they started from.</param>
internal sealed record CouplingUnit(
    int Round, StitchedSpline Stars, Penalty Penalty, BlockRef<CoarseContent>? Coarse, bool Resumes) : WorkUnit
{
    /// <summary>The estimated distance from the global solution.</summary>
    public static readonly Part<double> Distance = new(0);

    /// <summary>The first of a run: each star's next rim.</summary>
    public static readonly Part<double[]> FirstRim = new(2);

    private static readonly Part<RoundContent> History = new(1);

    public override int? Affinity() => 0;

    public static UnitRef Of(int round) => new($"couple-{round}", 0);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        (StarSolution[] stars, int[][] rims) = Stars.ReadSolutions(context);
        SchwarzIteration Start() => new(
            MeshUnit.LoadMesh(context), rims, Array.ConvertAll(stars, star => star.Cut),
            Coarse is { } coarse ? context.Decode(coarse).Level.ToProblem(Penalty) : null);
        SchwarzIteration iteration = context.Cached("coupling", Start, made => made.Bytes);

        List<SchwarzRound> earlier = [];
        for (int before = Math.Max(0, Round - SchwarzIteration.Memory); before < Round; before++)
            earlier.Add(context.Decode(Of(before).Get(History)).Round);
        double[][]? firstRims = Resumes && Round == 0 ? [.. Stars.Read(context, StarUnit.GivenRim)] : null;
        SchwarzRound round = iteration.Advance(stars, earlier, firstRims);

        var output = new UnitOutput
        {
            { Distance, Block.OfValue(round.Distance) },
            { History, new RoundContent(round).ToBlock() },
        };
        for (int star = 0; star < stars.Length; star++)
            output.Add(FirstRim + star, Block.Of(iteration.RimOf(star, round)));
        return output;
    }
}

internal sealed record RoundContent(SchwarzRound Round) : IBlockContent<RoundContent>
{
    public static RoundContent Decode(BlockReader reader) => new(new SchwarzRound(
        Image: reader.Next<double>().ToArray(),
        Step: reader.Next<double>().ToArray(),
        Next: reader.Next<double>().ToArray(),
        Distance: reader.NextValue<double>()));

    public BlockWriter Encode(BlockWriter writer) =>
        writer.Add(Round.Image).Add(Round.Step).Add(Round.Next).AddValue(Round.Distance);
}
