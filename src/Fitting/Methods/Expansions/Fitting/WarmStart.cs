using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>Starts the iteration of a harmonic or kernel fit from the solution of the fit before.</summary>
internal static class WarmStart
{
    private const string SolutionPart = RefitCheckpoint.Prefix + "solution";
    private const string SitesPart = RefitCheckpoint.Prefix + "sites";

    /// <summary>The old solution in the new problem's unknowns. Null where those are of another kind.</summary>
    public static async Task<BlockRef<double[]>?> GuessAsync(IPlanContext context, RefitCheckpoint? last, FitProblem problem)
    {
        if (last?.Part(SolutionPart).As<double[]>() is not [BlockRef<double[]> solution])
            return null;
        BlockRef<ObservationBlock>[] oldSites = last.Part(SitesPart).As<ObservationBlock>();
        return (oldSites.Length, problem.Sites.Count) switch
        {
            (0, 0) => solution,
            (0, _) or (_, 0) => null,
            _ => await context.ComputeAsync(
                "start", "Taking up the last model", new SiteGuessUnit(oldSites, solution, problem.Sites)),
        };
    }

    /// <summary>Adds the outputs that the next fit starts from.</summary>
    public static void Keep(Dictionary<string, IReadOnlyList<BlockId>> outputs, FitProblem problem, BlockRef<double[]> solution)
    {
        outputs[SolutionPart] = [solution];
        outputs[SitesPart] = problem.Sites.Ids();
    }
}

/// <summary>For each site, the strength that it had before; zero for a new one.</summary>
internal sealed record SiteGuessUnit(
    IReadOnlyList<BlockRef<ObservationBlock>> OldSites, BlockRef<double[]> Strengths,
    IReadOnlyList<BlockRef<ObservationBlock>> Sites) : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context)
    {
        Nodes old = Rows.Read(context, OldSites).Nodes;
        Nodes sites = Rows.Read(context, Sites).Nodes;
        Dictionary<Place, double> strengthAt = [];
        foreach ((int site, double strength) in context.ReadArray(Strengths).Index())
            strengthAt[Place.Of(old, site)] = strength;
        IEnumerable<Place> places = Enumerable.Range(0, sites.Count).Select(site => Place.Of(sites, site));
        return Block.Of(places.Select(place => strengthAt.GetValueOrDefault(place)).ToArray());
    }

    /// <summary>The first two and the last two coordinates, which in every domain are all of them.</summary>
    private readonly record struct Place(double First, double Second, double NextToLast, double Last)
    {
        public static Place Of(Nodes nodes, int site) =>
            new(nodes[0][site], nodes[1][site], nodes.Columns[^2][site], nodes.Columns[^1][site]);
    }
}
