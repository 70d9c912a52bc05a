using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>The blocks that a refit leaves for the next, which are the parts of a <see cref="RefitCheckpoint"/>.</summary>
/// <param name="State">What the other blocks mean.</param>
/// <param name="Mesh">The mesh.</param>
/// <param name="Candidates">For each block of the data, the rows that a later sample can draw; or no blocks.</param>
/// <param name="Tiles">The sums of each tile.</param>
/// <param name="Stars">The last round's solution on each star.</param>
internal sealed record KeptFit(
    BlockRef<RefitState> State, MeshBlocks Mesh, BlockRef<ObservationBlock>[] Candidates, KeptTile[] Tiles, KeptStar[] Stars)
{
    private const string StatePart = RefitCheckpoint.Prefix + "state";
    private const string MeshPart = RefitCheckpoint.Prefix + "mesh";
    private const string CandidatesPart = RefitCheckpoint.Prefix + "sample";
    private const string TilesPart = RefitCheckpoint.Prefix + "tiles";
    private const string StarsPart = RefitCheckpoint.Prefix + "stars";

    /// <summary>As <see cref="RefitCheckpoint.HeldBlocks"/>.</summary>
    public int HeldBlocks { get; private init; }

    /// <summary>As <see cref="RefitCheckpoint.HeldRows"/>.</summary>
    public long HeldRows { get; private init; }

    /// <summary>Null for no checkpoint, and for one of format 1, which has no state. A queued job may hold such a one.</summary>
    public static KeptFit? From(RefitCheckpoint? last)
    {
        if (last?.Part(StatePart) is not [BlockId state])
            return null;

        KeptTile TileOf(BlockId[] ids) => new(new TileSumBlocks(new(ids[0]), new(ids[1]), new(ids[2])), new(ids[3]));
        KeptStar StarOf(BlockId[] ids) => new(new(ids[0]), new(ids[1]), new(ids[2]));
        IReadOnlyList<BlockId> mesh = last.Part(MeshPart);
        return new KeptFit(
            new(state),
            new MeshBlocks(new(mesh[0]), new(mesh[1]), new(mesh[2])),
            last.Part(CandidatesPart).As<ObservationBlock>(),
            [.. last.Part(TilesPart).Chunk(4).Select(TileOf)],
            [.. last.Part(StarsPart).Chunk(3).Select(StarOf)])
        {
            HeldBlocks = last.HeldBlocks,
            HeldRows = last.HeldRows,
        };
    }

    /// <summary>What this job leaves. It runs the stage that writes the state.</summary>
    public static async Task<KeptFit> OfAsync(
        IPlanContext context, SolvedSpline solved, StarRound round, BlockRef<ObservationBlock>[] candidates)
    {
        KeptTile TileOf(int tile) => new(TileSumsUnit.SumsOf(tile), TileSumsUnit.Of(tile).Get(TileSumsUnit.ForRefit));
        KeptStar StarOf(UnitRef star) => new(star.Get(StarUnit.Owned), star.Get(StarUnit.Borders), star.Get(StarUnit.GivenRim));

        var state = new RefitStateUnit(solved.Tiling, solved.Setup.Offset, solved.Setup.Penalty, round);
        return new KeptFit(
            await context.ComputeAsync("state", "Noting the state", state),
            MeshUnit.Blocks,
            candidates,
            solved.Tiling.Map(TileOf),
            [.. Enumerable.Range(0, solved.Spline.Stars).Select(index => StarOf(solved.Spline.Star(index)))]);
    }

    /// <summary>A job's outputs with these blocks besides, in the order in which <see cref="From"/> reads them.</summary>
    public Dictionary<string, IReadOnlyList<BlockId>> AddTo(IReadOnlyDictionary<string, IReadOnlyList<BlockId>> outputs)
    {
        BlockId[] OfTile(KeptTile tile) => [tile.Sums.Totals.Id, tile.Sums.Moments.Id, tile.Sums.Footprint.Id, tile.ForRefit.Id];
        BlockId[] OfStar(KeptStar star) => [star.Owned.Id, star.Borders.Id, star.GivenRim.Id];
        return new(outputs)
        {
            [StatePart] = [State.Id],
            [MeshPart] = [Mesh.Summary.Id, Mesh.FirstVertex.Id, Mesh.Mesh.Id],
            [CandidatesPart] = Candidates.Ids(),
            [TilesPart] = [.. Tiles.SelectMany(OfTile)],
            [StarsPart] = [.. Stars.SelectMany(OfStar)],
        };
    }
}

/// <summary>The parts of a <see cref="StarUnit"/>.</summary>
internal sealed record KeptStar(BlockRef<double[]> Owned, BlockRef<StarBorders> Borders, BlockRef<double[]> GivenRim);

/// <summary>The sums that a refit kept of one tile. They must be the first of the tile's terms.</summary>
/// <param name="Sums">Those that every fit has.</param>
/// <param name="ForRefit">The others.</param>
/// <param name="OffsetRise">How much the offset has risen since.</param>
/// <param name="WeightScale">The mean weight then, over the mean weight now.</param>
internal sealed record KeptTile(TileSumBlocks Sums, BlockRef<RefitSums> ForRefit, double OffsetRise = 0, double WeightScale = 1)
    : TileTerm
{
    public override void AddTo(TileSums sums, IUnitContext context)
    {
        Block<SiteBin[]> footprint = ArrayBlocks.CopyOf(context.ReadSpan(Sums.Footprint));
        foreach (ref SiteBin bin in footprint.Elements())
            bin = bin with { Weight = (float)WeightScale * bin.Weight };
        Sums.AddTo(sums, context, footprint);
        sums.Resume(context.Decode(ForRefit), OffsetRise);
    }
}
