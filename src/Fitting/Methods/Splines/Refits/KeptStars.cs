using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>How the stars of one round are solved.</summary>
internal readonly record struct StarRound(int Stars, int Rings, bool Clamped);

/// <summary>
/// Spares the solves whose results the fit before left. A star's old solution is reused until new rows fall in the star, or its
/// rim moves from the one that it was solved with.
/// </summary>
/// <param name="context">The plan's context.</param>
/// <param name="carried">What the fit before left.</param>
/// <param name="rimSlack">How far a rim may move unheeded, in the data's units.</param>
internal sealed class KeptStars(IPlanContext context, CarryOver carried, double rimSlack) : IStarReuse
{
    private HashSet<int> _reused = [];

    public StarRound Latest { get; private set; }

    /// <summary>The stars that the latest round really solved.</summary>
    public int Solved => Latest.Stars - _reused.Count;

    public bool WasIterated => carried.Round is { Clamped: true };

    public async Task<IEnumerable<WorkUnit>> ReplaceAsync(string stage, StarUnit[] stars)
    {
        Latest = new StarRound(stars.Length, stars[0].Rings, stars[0].Clamped);
        bool isFirst = stars[0].Rim is null;
        if (isFirst)
        {
            bool isAsBefore = Latest == carried.Round;
            _reused = isAsBefore && carried.SolutionsStand && stars.Length > 1 ? [.. Enumerable.Range(0, stars.Length)] : [];
            if (isAsBefore && Latest.Clamped)
                stars = [.. stars.Select(star => star with { Rim = carried.Stars[star.Index].GivenRim })];
        }

        if (_reused.Count > 0)
        {
            WorkUnit<int[]> check = isFirst ? new ChangedStarsUnit(stars[0].Problem.Tiling, Latest.Rings) : MovedRims(stars);
            BlockRef<int[]> changed = await context.ComputeAsync($"changed-{stage}", "Finding what has changed", check);
            _reused.ExceptWith(context.ReadArray(changed));
        }

        return [.. stars.Select(UnitFor)];
    }

    private MovedRimsUnit MovedRims(StarUnit[] stars)
    {
        IEnumerable<StarUnit> reused = stars.Where(star => _reused.Contains(star.Index));
        return new([.. reused.Select(star => new RimChange(star.Index, carried.Stars[star.Index], star.Rim!.Value))], rimSlack);
    }

    private WorkUnit UnitFor(StarUnit star)
    {
        if (!_reused.Contains(star.Index))
            return star with { RecordsRim = true };
        KeptStar old = carried.Stars[star.Index];
        return new CopiedStarUnit(old.Owned, old.Borders, old.GivenRim);
    }
}

/// <summary>Lists the stars in which rows were added to the sums.</summary>
internal sealed record ChangedStarsUnit(Tiling Tiling, int Rings) : WorkUnit<int[]>
{
    public override Block<int[]> Compute(IUnitContext context)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        int[] first = context.ReadArray(MeshUnit.Blocks.FirstVertex);
        HashSet<int> changed = [];
        for (int tile = 0; tile < Tiling.Count; tile++)
            changed.UnionWith(context.ReadArray(TileSumsUnit.Of(tile).Get(TileSumsUnit.ChangedTriangles)));
        bool HasChanged(int star) => changed.Overlaps(new Star(mesh, first[star], first[star + 1], Rings).Triangles);
        return Block.Of([.. Enumerable.Range(0, first.Length - 1).Where(HasChanged)]);
    }
}

/// <summary>A star's old solution, and the values that its rim has now.</summary>
internal sealed record RimChange(int Star, KeptStar Then, BlockRef<double[]> Now);

/// <summary>Lists the stars whose rims have moved by more than the slack.</summary>
internal sealed record MovedRimsUnit(IReadOnlyList<RimChange> Rims, double Slack) : WorkUnit<int[]>
{
    public override int? Affinity() => 0;

    public override Block<int[]> Compute(IUnitContext context) =>
        Block.Of([.. Rims.Where(rim => HasMoved(context, rim)).Select(rim => rim.Star)]);

    private bool HasMoved(IUnitContext context, RimChange rim)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        int[] unknowns = context.Decode(rim.Then.Borders).RimUnknowns;
        ReadOnlySpan<double> then = context.ReadSpan(rim.Then.GivenRim);
        ReadOnlySpan<double> now = context.ReadSpan(rim.Now);
        for (int i = 0; i < unknowns.Length; i++)
        {
            if (Math.Abs(now[i] - (then.IsEmpty ? 0 : then[i])) * ArgyrisSpace.Reach(mesh, unknowns[i]) > Slack)
                return true;
        }

        return false;
    }
}
