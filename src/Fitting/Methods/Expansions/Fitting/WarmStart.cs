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
    public static async Task<BlockId?> GuessAsync(IPlanContext context, RefitCheckpoint? last, FitProblem problem)
    {
        if (last?.Part(SolutionPart) is not [BlockId solution] || last.Part(SitesPart).Count > 0 != problem.Sites.Count > 0)
            return null;
        return problem.Sites.Count == 0
            ? solution
            : await context.RunAsync(
                "start", "Taking up the last model", new SiteGuessUnit(last.Part(SitesPart).As<ObservationBlock>(), solution, problem.Sites));
    }

    /// <summary>Adds the outputs that the next fit starts from.</summary>
    public static void Keep(Dictionary<string, IReadOnlyList<BlockId>> outputs, FitProblem problem, BlockId solution)
    {
        outputs[SolutionPart] = [solution];
        outputs[SitesPart] = problem.Sites.Ids();
    }
}

/// <summary>For each site, the strength that it had before; zero for a new one.</summary>
internal sealed record SiteGuessUnit(IReadOnlyList<BlockRef<ObservationBlock>> OldSites, BlockId Strengths, IReadOnlyList<BlockRef<ObservationBlock>> Sites) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Nodes old = new BlockBatch(OldSites).Load(context).Nodes;
        Nodes sites = new BlockBatch(Sites).Load(context).Nodes;
        Dictionary<(double, double, double, double), double> strengthAt = [];
        foreach ((int site, double strength) in context.ReadVector(Strengths).Index())
            strengthAt[Place(old, site)] = strength;
        double[] guess = [.. Enumerable.Range(0, sites.Count).Select(site => strengthAt.GetValueOrDefault(Place(sites, site)))];
        return [guess.ToBlock()];
    }

    private static (double, double, double, double) Place(Nodes nodes, int site) =>
        (nodes[0][site], nodes[1][site], nodes.Columns[^2][site], nodes.Columns[^1][site]);
}
