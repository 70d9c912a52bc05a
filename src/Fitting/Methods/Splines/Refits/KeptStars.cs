using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>How the stars of one round are solved.</summary>
internal readonly record struct StarRound(int Stars, int Rings, bool Clamped);

/// <summary>
/// Spares the solves whose results the fit before left. A star sleeps, and gives its old result, until new rows fall in it or its
/// rim moves from the one that it was solved with.
/// </summary>
/// <param name="context">The plan's context.</param>
/// <param name="last">The last round of the fit before, if the mesh is the same.</param>
/// <param name="results">The three parts of each of its <see cref="KeptStarUnit"/>s.</param>
/// <param name="mayRest">Whether nothing but added rows has changed the problem. If not, the old rims are only a start.</param>
/// <param name="rimSlack">How far a rim may move unheeded, in the data's units.</param>
internal sealed class KeptStars(
    IPlanContext context, StarRound? last, IReadOnlyList<BlockId> results, bool mayRest, double rimSlack) : IStarMemory
{
    private const int Parts = 3;

    private HashSet<int> _asleep = [];

    public StarRound Latest { get; private set; }

    /// <summary>The stars that the latest round really solved.</summary>
    public int Solved => Latest.Stars - _asleep.Count;

    public static IEnumerable<BlockId> Results(StitchedSpline spline) => Enumerable.Range(0, Parts * spline.Stars)
        .Select(index => new BlockId(spline.StarStage, index / Parts, index % Parts));

    public async Task<IEnumerable<WorkUnit>> RecallAsync(string stage, StarUnit[] stars)
    {
        Latest = new StarRound(stars.Length, stars[0].Rings, stars[0].Clamped);
        bool starts = stars[0].Rim is null;
        if (starts)
            _asleep = Latest == last && mayRest && stars.Length > 1 ? [.. Enumerable.Range(0, stars.Length)] : [];
        if (starts && Latest == last && Latest.Clamped)
            stars = [.. stars.Select(star => star with { Rim = Old(star)[2] })];

        if (_asleep.Count > 0)
        {
            StarUnit[] sleepers = [.. stars.Where(star => _asleep.Contains(star.Index))];
            WorkUnit check = starts
                ? new TouchedStarsUnit(stars[0].Problem.Tiling!, Latest.Rings)
                : new MovedRimsUnit(
                    [.. sleepers.Select(star => new Rim(star.Index, Old(star)[1], Old(star)[2], star.Rim!.Value))], rimSlack);
            BlockId woken = await context.RunAsync($"wake-{stage}", "Finding what has changed", check);
            _asleep.ExceptWith(new BlockReader(context.Read(woken)).Next<int>().ToArray());
        }

        return [.. stars.Select(
            WorkUnit (star) => _asleep.Contains(star.Index) ? new CopiesUnit(Old(star)) : new KeptStarUnit(star))];
    }

    private BlockId[] Old(StarUnit star) => [.. results.Skip(Parts * star.Index).Take(Parts)];
}

/// <summary>A <see cref="StarUnit"/> with the rim that it was given as one more part.</summary>
internal sealed record KeptStarUnit(StarUnit Star) : WorkUnit
{
    public override int? Affinity() => Star.Affinity();

    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [.. Star.Run(context), Star.Rim is { } rim ? context.Read(rim) : new BlockWriter().Add<double>([]).ToBlock()];
}

/// <summary>Its parts are the given blocks.</summary>
internal sealed record CopiesUnit(IReadOnlyList<BlockId> Blocks) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context) => [.. Blocks.Select(context.Read)];
}

/// <summary>Lists the stars in which a <see cref="TallyUnit"/> has added rows.</summary>
internal sealed record TouchedStarsUnit(Tiling Tiling, int Rings) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        int[] first = MeshUnit.ReadSummary(context.Read).FirstVertex;
        HashSet<int> touched = [.. Enumerable.Range(0, Tiling.Count()).SelectMany(tile => TallyUnit.ReadTouched(context, tile))];
        bool IsTouched(int star) => touched.Overlaps(new Star(mesh, first[star], first[star + 1], Rings).Triangles);
        return [new BlockWriter().Add([.. Enumerable.Range(0, first.Length - 1).Where(IsTouched)]).ToBlock()];
    }
}

/// <summary>A star's <paramref name="Borders"/>, which name its rim's unknowns, and their values then and now.</summary>
internal sealed record Rim(int Star, BlockId Borders, BlockId Then, BlockId Now);

/// <summary>Lists the stars whose rims have moved by more than the slack.</summary>
internal sealed record MovedRimsUnit(IReadOnlyList<Rim> Rims, double Slack) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [new BlockWriter().Add([.. Rims.Where(rim => HasMoved(context, rim)).Select(rim => rim.Star)]).ToBlock()];

    private bool HasMoved(IUnitContext context, Rim rim)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        int[] unknowns = StarUnit.Decode([], context.Read(rim.Borders)).Rim;
        ReadOnlySpan<double> then = new BlockReader(context.Read(rim.Then)).Next<double>();
        ReadOnlySpan<double> now = new BlockReader(context.Read(rim.Now)).Next<double>();
        for (int i = 0; i < unknowns.Length; i++)
        {
            if (Math.Abs(now[i] - (then.IsEmpty ? 0 : then[i])) * ArgyrisSpace.Reach(mesh, unknowns[i]) > Slack)
                return true;
        }

        return false;
    }
}
